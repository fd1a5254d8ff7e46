add_tier(source mesh)
