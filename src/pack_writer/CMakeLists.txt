add_tier(source PkgConfig::jpeg)

add_custom_command(OUTPUT ${embedded_dir}/examples.inc VERBATIM DEPENDS terrawave-train
                   COMMAND ${CMAKE_COMMAND} -E make_directory ${embedded_dir}
                   COMMAND terrawave-train ${embedded_dir}/examples.inc)
target_sources(pack_writer PRIVATE ${embedded_dir}/examples.inc)
