add_tier(geo PkgConfig::expat PkgConfig::jansson PkgConfig::minizip)
