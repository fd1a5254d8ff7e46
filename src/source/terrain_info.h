// What a terrain holds and where it lies, whatever its source.
#pragma once

#include "geo/grid.h"
#include "wavelet/stitcher.h"

enum { QUALITY_LOSSLESS = 0 };

#define CREDIT_SEPARATOR " | "

// A mask holds 255 where its layer has data and 0 where it has none, and is left out if all is
// data.
// Among pictures, the imagery's mask also tells how coarse the photograph is: its data is this much
// above MASK_SOLID for each doubling of a pixel from a metre.
enum { MASK_SOLID = 127, MASK_PER_DOUBLING = 8 };
typedef enum {
    LAYER_HEIGHT,
    LAYER_IMAGERY,
    LAYER_HEIGHT_MASK,
    LAYER_IMAGERY_MASK,
    LAYER_COUNT
} LayerId;

// Of a layer that comes from web tiles.
typedef struct {
    int32_t size;        // of a tile; 0 for any other layer
    int32_t zoom;        // of the tiles that make level 0
    int32_t stated_zoom; // the finest, by their metadata; below 0 if that does not say
    bool terrarium;
    Area area; // on the web's map; across the date line, the grid goes all the way round for it
} LayerTiles;

typedef struct {
    bool present;
    Pyramid pyramid;
    PyramidKind kind;
    int32_t bits;   // of a sample
    uint64_t bytes; // as stored
    // Of a picture pyramid. Nothing is finer than the first. Below the second, a picture is asked
    // for only once its parent is known to exist.
    int32_t finest_level, sure_level;
    LayerTiles tiles;
} Layer;

typedef struct {
    int32_t format; // the version of a pack's format; 0 for web tiles
    char crs[256];  // "EPSG:2056", or a name; empty for a heightmap with no place on the earth
    Grid grid;      // of the heights
    double height_scale, height_offset; // metres = stored * scale + offset
    double height_range_m[2];
    double height_rounding_m; // the most that storing changed a height; 0 if they are exact
    int32_t shift;            // the imagery has 2^shift cells across each height cell
    int32_t quality;          // of the imagery
    double imagery_coverage;  // the share of the ground that has imagery
    char credit[1024];        // plain UTF-8 that must show with the picture; may be empty
    Layer layers[LAYER_COUNT];
} TerrainInfo;

typedef struct {
    LayerId layer;
    BlockId id;
} BlockName;

// Appends those of the credits, parted by CREDIT_SEPARATOR, that it lacks and has room for.
void terrain_add_credit(TerrainInfo *info, const char *credits);

const char *layer_name(LayerId layer);
LayerId layer_mask(LayerId layer);
bool layer_is_imagery(LayerId layer); // or its mask

// The rasters share a corner, so height sample 0 lies on this imagery sample.
double imagery_offset(const TerrainInfo *info);
// The same for a level of the imagery, or of what stands in for it.
double imagery_offset_at(const TerrainInfo *info, int32_t level);
GridPoint imagery_point(const TerrainInfo *info, GridPoint height_point);
// The level-0 samples of a layer that have ground.
Rect layer_bounds(const TerrainInfo *info, LayerId layer);
// With no weighting but its bounds, and nowhere to find blocks.
Stitcher layer_stitcher(const TerrainInfo *info, LayerId layer, const Kernels *kernels);
// Turns stitched stored heights into metres, in place.
void heights_to_metres(const TerrainInfo *info, float *heights, size_t count);

// A key for maps; `id.level` may be as low as -8.
uint64_t block_key(LayerId layer, BlockId id);
