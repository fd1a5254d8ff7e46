cmake_minimum_required(VERSION 3.25)
project(terrawave VERSION 0.2.0 LANGUAGES C)

option(BUILD_TESTING "Build the tests, which need more packages" OFF)
option(TERRAWAVE_WERROR "Treat warnings as errors" OFF)
set(TERRAWAVE_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The tiers go into the library too. With their names hidden, that costs the programs nothing.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
include(GNUInstallDirs)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 TERRAWAVE_VERSION="${PROJECT_VERSION}")
# A fused multiply-add rounds differently, and pictures must not depend on the vector path.
add_compile_options(-ffp-contract=off -fno-math-errno)
add_link_options(LINKER:--as-needed)
if(TERRAWAVE_SANITIZE)
  add_compile_options(-fsanitize=${TERRAWAVE_SANITIZE} -fno-sanitize-recover=all -g)
  add_link_options(-fsanitize=${TERRAWAVE_SANITIZE})
endif()

add_subdirectory(third_party)

add_compile_options(-Wall -Wextra $<$<BOOL:${TERRAWAVE_WERROR}>:-Werror>)
set(strict_warnings -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla)

set(embedded_dir ${CMAKE_BINARY_DIR}/embedded)

# Makes the present folder a library. It may use only what it links, which are earlier folders.
function(add_tier)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME name)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR PARENT_PATH root)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${root} PRIVATE ${embedded_dir})
  target_compile_options(${name} PRIVATE ${strict_warnings})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

# From the present folder's main.c and its library.
function(add_program name)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME tier)
  add_executable(${name} main.c)
  target_compile_options(${name} PRIVATE ${strict_warnings})
  target_link_libraries(${name} PRIVATE ${tier})
endfunction()

# Lets a library #include "NAME.inc": the file's bytes as numbers, and a zero.
function(embed tier input name)
  set(output ${embedded_dir}/${name}.inc)
  add_custom_command(
    OUTPUT ${output} DEPENDS ${input} ${PROJECT_SOURCE_DIR}/tools/embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DINPUT=${input} -DOUTPUT=${output}
            -P ${PROJECT_SOURCE_DIR}/tools/embed.cmake)
  target_sources(${tier} PRIVATE ${output})
endfunction()

# In the order of the data's way through the program. tools/lint holds includes to it.
set(tiers base wavelet geo track features imagery net mesh source replay pack_writer export lod stream render
          text scene overlay locate engine library app demo import)
foreach(tier ${tiers})
  add_subdirectory(src/${tier})
endforeach()
add_subdirectory(tools/trainer)

add_executable(time-kernels tools/time_kernels.c)
target_compile_options(time-kernels PRIVATE ${strict_warnings})
target_link_libraries(time-kernels PRIVATE wavelet)

include(tools/install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
