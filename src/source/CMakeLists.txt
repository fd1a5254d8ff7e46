add_tier(wavelet geo imagery net PkgConfig::jansson PkgConfig::openjpeg)
