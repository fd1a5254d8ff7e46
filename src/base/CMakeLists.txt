add_tier(m Threads::Threads PkgConfig::zlib)
