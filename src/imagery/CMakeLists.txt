add_tier(base PkgConfig::jpeg PkgConfig::spng PkgConfig::webp)
