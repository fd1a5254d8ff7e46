add_tier(source track)
