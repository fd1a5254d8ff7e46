add_tier(source mesh features PkgConfig::spng PkgConfig::stb)

# stb's JPEG writer shifts bits out of a signed integer.
set_source_files_properties(image.c PROPERTIES COMPILE_OPTIONS -fwrapv)
