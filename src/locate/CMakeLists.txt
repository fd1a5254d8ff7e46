add_tier(source)
