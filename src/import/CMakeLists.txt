add_tier(demo locate PkgConfig::gdal)
add_program(terrawave-pack)
