add_tier(scene text replay features)
