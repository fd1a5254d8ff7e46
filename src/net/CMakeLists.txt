add_tier(base PkgConfig::curl)
