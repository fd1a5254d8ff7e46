# core: C tests with no OpenGL and no GDAL. render: C tests through EGL. cli: the programs, from Python.
add_library(test_support STATIC core/support.c)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC terrain packing PkgConfig::cmocka)
target_compile_definitions(test_support PUBLIC FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

# Mesa and GDAL keep memory until exit, and unload the code that would name it.
set(library_environment ASAN_OPTIONS=detect_leaks=0 PYTHONDONTWRITEBYTECODE=1)

file(GLOB sources CONFIGURE_DEPENDS core/test_*.c render/test_*.c)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME label)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 1500)
  if(label STREQUAL render)
    target_link_libraries(${name} PRIVATE render)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${library_environment}")
  endif()
endforeach()

# The fuzz targets get a short seeded run here. tools/fuzz runs them under libFuzzer.
add_library(fuzz_targets STATIC fuzz/targets.c ${PROJECT_SOURCE_DIR}/tools/packer/text_table.c)
target_include_directories(fuzz_targets PUBLIC ${PROJECT_SOURCE_DIR}/tools)
target_link_libraries(fuzz_targets PUBLIC test_support)
target_link_libraries(test_fuzz PRIVATE fuzz_targets)
add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/libfuzzer.c)
target_link_libraries(fuzzer PRIVATE fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)

file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${DEBIAN_PYTHON} ${script} -v)
  set_tests_properties(${name} PROPERTIES LABELS cli TIMEOUT 1500 SKIP_RETURN_CODE 77
                       ENVIRONMENT "TERRAWAVE=$<TARGET_FILE:terrawave>;${library_environment}")
endforeach()
