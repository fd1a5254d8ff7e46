add_tier(demo locate features PkgConfig::geos PkgConfig::gdal PkgConfig::jpeg PkgConfig::proj)
add_program(terrawave-pack)
