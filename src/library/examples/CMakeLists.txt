# Builds the examples against an installed Terrawave.
cmake_minimum_required(VERSION 3.16)
project(terrawave-examples C)

find_package(terrawave REQUIRED)
add_executable(render render.c)
target_link_libraries(render PRIVATE terrawave::terrawave)

find_package(glfw3 QUIET)
if(glfw3_FOUND)
  add_executable(window window.c)
  target_link_libraries(window PRIVATE terrawave::terrawave glfw)
endif()
