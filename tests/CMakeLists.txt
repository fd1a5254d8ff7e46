# The folders mirror src/. Labels: `core` needs neither OpenGL nor GDAL; `render` goes through a real
# back end; `cli` drives the programs from Python; `slow` is left to .ci/run.
file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC engine export pack_writer PkgConfig::cmocka)
target_compile_definitions(test_support PUBLIC FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

# Mesa and GDAL keep memory until exit, and unload the code that would name it.
set(library_environment ASAN_OPTIONS=detect_leaks=0 PYTHONDONTWRITEBYTECODE=1)

file(GLOB sources CONFIGURE_DEPENDS */test_*.c)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS core TIMEOUT 1500)
  if(source MATCHES "/render/[^/]*$")
    set_tests_properties(${name} PROPERTIES LABELS render ENVIRONMENT "${library_environment}")
  endif()
endforeach()

target_link_libraries(test_library PRIVATE library)
add_subdirectory(fuzz)

file(GLOB scripts CONFIGURE_DEPENDS */test_*.py */slow_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${DEBIAN_PYTHON} ${script} -v)
  set(environment TERRAWAVE=$<TARGET_FILE:terrawave> PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support
                  ${library_environment})
  set_tests_properties(${name} PROPERTIES LABELS cli TIMEOUT 1500 SKIP_RETURN_CODE 77
                       ENVIRONMENT "${environment}")
  if(name MATCHES ^slow_)
    set_tests_properties(${name} PROPERTIES LABELS slow)
  endif()
endforeach()
