# What is installed, and the Debian package. Shaders and the font are inside the viewer, and it finds
# the packer beside itself, so the tree can be moved.
include(GNUInstallDirs)

set(manual ${CMAKE_BINARY_DIR}/manual)
add_custom_command(
  OUTPUT ${manual}/terrawave.1.gz ${manual}/terrawave.bash VERBATIM DEPENDS terrawave tools/manual
  COMMAND ${CMAKE_COMMAND} -E env ASAN_OPTIONS=detect_leaks=0
          ${DEBIAN_PYTHON} ${CMAKE_SOURCE_DIR}/tools/manual $<TARGET_FILE:terrawave> ${manual})
add_custom_target(manual ALL DEPENDS ${manual}/terrawave.1.gz)

install(TARGETS terrawave terrawave-pack)
install(FILES ${manual}/terrawave.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${manual}/terrawave.bash RENAME terrawave
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES assets/terrawave.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES assets/terrawave.svg DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES docs/LICENSE RENAME copyright TYPE DOC)
# The embedded font's licence asks that its notice go with it.
install(FILES /usr/share/doc/fonts-dejavu-core/copyright RENAME copyright.font TYPE DOC OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Terrawave project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "real-time terrain viewer for elevation models and photos")
set(CPACK_PACKAGE_DESCRIPTION "Flies over terrain from disk or a static web server, with or without a GPU.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are loaded at run time, so the linker does not name them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libegl-mesa0 | libegl-vendor, libgl1, libgl1-mesa-dri, ca-certificates")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS ffmpeg)
include(CPack)
