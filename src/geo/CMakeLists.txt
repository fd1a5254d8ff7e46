add_tier(base)
