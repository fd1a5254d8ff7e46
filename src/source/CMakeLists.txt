add_tier(wavelet geo imagery net PkgConfig::jansson PkgConfig::openjpeg
         PkgConfig::sqlite PkgConfig::brotli PkgConfig::zstd)
