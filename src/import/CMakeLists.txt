add_tier(demo locate PkgConfig::gdal PkgConfig::jpeg PkgConfig::proj)
add_program(terrawave-pack)
