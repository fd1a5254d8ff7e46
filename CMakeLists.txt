cmake_minimum_required(VERSION 3.25)
project(terrawave VERSION 0.1.0 LANGUAGES C)

option(BUILD_TESTING "Build the tests" ON)
option(TERRAWAVE_WERROR "Treat warnings as errors" OFF)
set(TERRAWAVE_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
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

# One library for each folder. It may use only what it links, which are the folders above it.
function(add_tier folder)
  cmake_path(GET folder FILENAME name)
  cmake_path(GET folder PARENT_PATH root)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC ${root})
  target_compile_options(${name} PRIVATE ${strict_warnings})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

function(add_program name folder)
  cmake_path(GET folder FILENAME tier)
  add_executable(${name} ${folder}/main.c)
  target_compile_options(${name} PRIVATE ${strict_warnings})
  target_link_libraries(${name} PRIVATE ${tier})
endfunction()

add_tier(src/base m Threads::Threads PkgConfig::zlib)
add_tier(src/wavelet base)
add_tier(src/geo base PkgConfig::expat)
add_tier(src/appearance base)
add_tier(src/pack wavelet geo appearance PkgConfig::jansson PkgConfig::openjpeg PkgConfig::curl)
add_tier(src/packing pack PkgConfig::stb)
add_tier(src/mesh wavelet PkgConfig::jansson)
add_tier(src/terrain pack mesh)
add_tier(src/render terrain glad PkgConfig::egl PkgConfig::cglm PkgConfig::stb)
add_tier(src/app render packing PkgConfig::glfw PkgConfig::stb)
add_program(terrawave src/app)
# stb's JPEG writer shifts bits out of a signed integer.
set_source_files_properties(src/app/image.c PROPERTIES COMPILE_OPTIONS -fwrapv)

add_tier(tools/trainer appearance)
add_program(terrawave-train tools/trainer)
set(embedded_dir ${CMAKE_BINARY_DIR}/embedded)
add_custom_command(OUTPUT ${embedded_dir}/examples.inc VERBATIM DEPENDS terrawave-train
                   COMMAND ${CMAKE_COMMAND} -E make_directory ${embedded_dir}
                   COMMAND terrawave-train ${embedded_dir}/examples.inc)
target_sources(packing PRIVATE ${embedded_dir}/examples.inc)
target_include_directories(packing PRIVATE ${embedded_dir})

add_tier(tools/demo packing)
add_tier(tools/packer demo PkgConfig::gdal)
add_program(terrawave-pack tools/packer)
add_dependencies(terrawave terrawave-pack)

add_executable(time-kernels tools/time_kernels.c)
target_compile_options(time-kernels PRIVATE ${strict_warnings})
target_link_libraries(time-kernels PRIVATE wavelet)

function(embed input name)
  set(output ${embedded_dir}/${name}.inc)
  add_custom_command(
    OUTPUT ${output} DEPENDS ${input} tools/embed.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DINPUT=${input} -DOUTPUT=${output}
            -P ${CMAKE_SOURCE_DIR}/tools/embed.cmake)
  target_sources(render PRIVATE ${output})
endfunction()

file(GLOB shaders CONFIGURE_DEPENDS RELATIVE ${CMAKE_SOURCE_DIR} shaders/*)
foreach(shader ${shaders})
  embed(${CMAKE_SOURCE_DIR}/${shader} ${shader})
endforeach()
embed(${OVERLAY_FONT} font.ttf)
target_include_directories(render PRIVATE ${embedded_dir})

include(tools/install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
