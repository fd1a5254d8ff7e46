add_tier(geo)
