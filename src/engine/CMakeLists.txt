add_tier(overlay locate)
