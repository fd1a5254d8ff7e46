add_tier(pack_writer)
