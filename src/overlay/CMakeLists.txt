add_tier(scene text)
