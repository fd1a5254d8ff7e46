add_tier(imagery)
add_program(terrawave-train)
