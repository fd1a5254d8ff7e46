add_tier(lod)
