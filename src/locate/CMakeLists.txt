add_tier(source features)
