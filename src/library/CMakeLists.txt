# libterrawave.so. It holds the earlier tiers, and exports only the names of terrawave.h.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(library SHARED ${sources})
file(RELATIVE_PATH to_programs ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_BINDIR})
target_compile_definitions(library PRIVATE LIBRARY_TO_PROGRAMS="${to_programs}")
target_compile_options(library PRIVATE ${strict_warnings})
target_include_directories(library INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(library PRIVATE engine ${CMAKE_DL_LIBS})
target_link_options(library PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(
  library PROPERTIES OUTPUT_NAME terrawave EXPORT_NAME terrawave VERSION ${PROJECT_VERSION} SOVERSION 0
                     C_VISIBILITY_PRESET default PUBLIC_HEADER ${CMAKE_CURRENT_SOURCE_DIR}/terrawave.h
                     LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}
                     LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
add_dependencies(library terrawave-pack)

# So that the examples get the same warnings and linting. The tests build them as a user does.
add_library(examples OBJECT examples/render.c examples/window.c)
target_compile_options(examples PRIVATE ${strict_warnings})
target_include_directories(examples PRIVATE . ${glfw_INCLUDE_DIRS})
