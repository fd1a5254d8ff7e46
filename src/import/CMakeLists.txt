add_tier(demo locate PkgConfig::gdal PkgConfig::proj)
add_program(terrawave-pack)
