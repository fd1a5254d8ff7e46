add_tier(base PkgConfig::expat)
