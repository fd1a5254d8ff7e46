add_tier(stream render)
