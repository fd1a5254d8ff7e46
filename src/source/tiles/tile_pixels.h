// One tile's pixels, and the heights that they stand for.
#pragma once

#include "source/tiles/tile_metadata.h"

enum { SMALLEST_TILE = 256, LARGEST_TILE = 1024 };

typedef struct {
    int32_t size;
    bool lossy;
    uint8_t rgba[];
} TilePixels;

// It is `size` pixels square, or if that is 0, any size that tiles have. NULL on failure, with an
// error that reads "is ..."; free() it.
TilePixels *tile_pixels_decode(const uint8_t *data, size_t bytes, int32_t size, Error *error);

const char *height_encoding_name(HeightEncoding encoding);
// NaN where a pixel is transparent or black, which is how voids are written.
void heights_decode(HeightEncoding encoding, const uint8_t *rgba, size_t count, float *heights_m);
// Checks that the encoding gives heights that a planet has. If it is unstated, finds one that does.
// Leaves it so if the tile is all void.
bool heights_choose_encoding(const TilePixels *tile, HeightEncoding *encoding, Error *error);
