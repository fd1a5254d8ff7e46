add_tier(scene PkgConfig::stb)
embed(overlay ${OVERLAY_FONT} font.ttf)
