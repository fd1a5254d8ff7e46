add_tier(engine export)
# GLFW is loaded only for a window, so just its header is used here.
target_include_directories(app SYSTEM PUBLIC ${glfw_INCLUDE_DIRS})
add_program(terrawave)
add_dependencies(terrawave terrawave-pack)
