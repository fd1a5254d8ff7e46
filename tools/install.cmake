# What is installed, and the Debian package. Shaders and the font are inside the viewer, and it finds
# the packer beside itself, so the tree can be moved.
include(CMakePackageConfigHelpers)

set(manual ${CMAKE_BINARY_DIR}/manual)
add_custom_command(
  OUTPUT ${manual}/terrawave.1.gz ${manual}/terrawave.bash VERBATIM DEPENDS terrawave tools/manual
  COMMAND ${CMAKE_COMMAND} -E env ASAN_OPTIONS=detect_leaks=0
          ${DEBIAN_PYTHON} ${CMAKE_SOURCE_DIR}/tools/manual $<TARGET_FILE:terrawave> ${manual})
add_custom_target(manual ALL DEPENDS ${manual}/terrawave.1.gz)

install(TARGETS terrawave terrawave-pack)
install(TARGETS library EXPORT terrawave)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/terrawave)
install(EXPORT terrawave NAMESPACE terrawave:: FILE terrawave-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(terrawave-config-version.cmake COMPATIBILITY AnyNewerVersion)
file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pkgconfig_to_prefix ${pkgconfig_to_prefix})
configure_file(src/library/terrawave.pc.in terrawave.pc @ONLY)
install(FILES ${CMAKE_BINARY_DIR}/terrawave-config-version.cmake DESTINATION ${package_dir})
install(FILES ${CMAKE_BINARY_DIR}/terrawave.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(DIRECTORY src/library/examples TYPE DOC USE_SOURCE_PERMISSIONS)
install(FILES ${manual}/terrawave.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${manual}/terrawave.bash RENAME terrawave
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES assets/terrawave.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES assets/terrawave.svg DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES docs/LICENSE RENAME copyright TYPE DOC)
# The embedded font's licence asks that its notice go with it.
install(FILES /usr/share/doc/fonts-inter/copyright RENAME copyright.font TYPE DOC OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Terrawave project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "terrain viewer and track film maker, with or without a GPU")
set(CPACK_PACKAGE_DESCRIPTION "Flies over the earth or your own elevation model, makes films of GPS tracks,
and exports 3D models. Includes libterrawave and its header.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS ca-certificates)
# These are loaded or started at run time. A server that only draws pictures needs none of them.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libglfw3 | libglfw3-wayland, libegl1, libegl-mesa0 | libegl-vendor, libgl1, libgl1-mesa-dri, ffmpeg, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, fonts-noto-cjk, fonts-noto-core")
include(CPack)
