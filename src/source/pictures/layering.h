// Makes one terrain of a pack and web tiles, in any mixture.
#pragma once

#include "source/source.h"
#include "source/tiles/tile_set.h"

// Any may be NULL, but there is a pack, a photo or heights. A photo and base imagery need a base.
typedef struct {
    Source *pack;
    Source *photo; // a pack whose heights count for nothing; never with `pack` or `imagery`
    TileSet *heights, *imagery; // the imagery takes the place of a pack's own
    TileSet *base, *base_imagery;
    Web *web;
} Layering;

// Takes over all of them. NULL on failure.
Source *layering_open(const Layering *layering, const Listener *listener, Error *error);
// For when it will not be opened.
void layering_free(const Layering *layering);
