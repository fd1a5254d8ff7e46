add_tier(engine export PkgConfig::glfw)
add_program(terrawave)
add_dependencies(terrawave terrawave-pack)
