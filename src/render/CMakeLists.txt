# EGL is loaded only when it is needed, so just its headers are used here.
add_tier(geo glad PkgConfig::cglm ${CMAKE_DL_LIBS})
target_include_directories(render SYSTEM PRIVATE ${egl_INCLUDE_DIRS})

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  set_source_files_properties(cpu/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mbmi")
  set_source_files_properties(cpu/kernels/avx512.c PROPERTIES
                              COMPILE_OPTIONS "-mavx512bw;-mavx512cd;-mavx512dq;-mavx512vl;-mbmi")
  set_source_files_properties(cpu/raster_kernels.c PROPERTIES COMPILE_DEFINITIONS HAVE_X86_KERNELS)
else()
  set_source_files_properties(cpu/kernels/avx2.c cpu/kernels/avx512.c PROPERTIES HEADER_FILE_ONLY ON)
endif()

file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/shaders/*)
foreach(shader ${shaders})
  embed(render ${PROJECT_SOURCE_DIR}/${shader} ${shader})
endforeach()
