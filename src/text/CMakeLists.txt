add_tier(render PkgConfig::freetype PkgConfig::harfbuzz PkgConfig::fribidi PkgConfig::fontconfig)
embed(text ${REGULAR_FONT} regular.otf)
embed(text ${BOLD_FONT} bold.otf)
