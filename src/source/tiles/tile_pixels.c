#include "source/tiles/tile_pixels.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "imagery/picture_codec.h"

// From below the earth's deepest trench to above Olympus Mons. No colour gives a height in this
// range under both encodings.
#define LOWEST_M (-12000.0f)
#define HIGHEST_M 22000.0f

static bool check_size(const PictureHeader *header, int32_t size, Error *error)
{
    const int32_t width = header->width;
    if (size && (width != size || header->height != size))
        return FAIL(error, "is the wrong size: %dx%d pixels, where the others are %dx%d", width,
                    header->height, size, size);
    return (width == header->height && width >= SMALLEST_TILE && width <= LARGEST_TILE &&
            (width & (width - 1)) == 0) ||
           FAIL(error, "is the wrong size: %dx%d pixels, where tiles are 256, 512 or 1024 square",
                width, header->height);
}

TilePixels *tile_pixels_decode(const uint8_t *data, size_t bytes, int32_t size, Error *error)
{
    PictureHeader header;
    if (!picture_read_header(data, bytes, &header, error) || !check_size(&header, size, error))
        return NULL;
    TilePixels *tile = memory_new(1, sizeof *tile + (size_t)at(0, header.width, 4 * header.width));
    tile->size = header.width;
    tile->lossy = header.lossy;
    if (picture_decode(data, bytes, &header, tile->rgba, error))
        return tile;
    free(tile);
    return NULL;
}

const char *height_encoding_name(HeightEncoding encoding)
{
    return encoding == HEIGHTS_TERRARIUM ? "terrarium" : "terrain-rgb";
}

void heights_decode(HeightEncoding encoding, const uint8_t *rgba, size_t count, float *heights_m)
{
    const bool terrarium = encoding == HEIGHTS_TERRARIUM;
    const int32_t zero = terrarium ? 32768 * 256 : 100000;
    const float step_m = terrarium ? 1.0f / 256 : 0.1f;
    for (size_t i = 0; i < count; i++, rgba += 4) {
        const int32_t code = rgba[0] << 16 | rgba[1] << 8 | rgba[2];
        heights_m[i] = code && rgba[3] ? (float)(code - zero) * step_m : NAN;
    }
}

// The share of the tile's data that is within that range; NaN if it has none.
static double plausible_share(const TilePixels *tile, HeightEncoding encoding)
{
    float heights_m[LARGEST_TILE];
    double plausible = 0, all = 0;
    for (int32_t y = 0; y < tile->size; y += 8) {
        heights_decode(encoding, tile->rgba + at(0, y, 4 * tile->size), (size_t)tile->size,
                       heights_m);
        for (int32_t x = 0; x < tile->size; x++) {
            all += !isnan(heights_m[x]);
            plausible += heights_m[x] > LOWEST_M && heights_m[x] < HIGHEST_M;
        }
    }
    return all > 0 ? plausible / all : NAN;
}

bool heights_choose_encoding(const TilePixels *tile, HeightEncoding *encoding, Error *error)
{
    const double by_rgb = plausible_share(tile, HEIGHTS_TERRAIN_RGB),
                 by_terrarium = plausible_share(tile, HEIGHTS_TERRARIUM);
    const HeightEncoding best = by_rgb > by_terrarium ? HEIGHTS_TERRAIN_RGB : HEIGHTS_TERRARIUM;
    if (isnan(by_rgb))
        return true;
    // Lossy compression throws some of a tile's heights far out.
    if (fmax(by_rgb, by_terrarium) < (*encoding == best || tile->lossy ? 0.6 : 0.95))
        return FAIL(error, "its tiles are not heights, as terrain-rgb or as terrarium; a "
                           "photograph or a map goes after --imagery");
    if (*encoding != HEIGHTS_UNSTATED && *encoding != best)
        return FAIL(error, "as %s its tiles give heights that no ground has; try --encoding %s",
                    height_encoding_name(*encoding), height_encoding_name(best));
    *encoding = best;
    return true;
}
