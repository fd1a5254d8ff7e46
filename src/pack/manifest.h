// terrain.json: what a pack holds and where it lies. docs/pack-format.md describes the format.
#pragma once

#include "base/error.h"
#include "geo/grid.h"
#include "wavelet/pyramid.h"

#define MANIFEST_FILE "terrain.json"

enum {
    PACK_FORMAT = 1,
    MOST_MANIFEST_BYTES = 256 << 10,
    MOST_SIDE = 1 << 20,   // samples across a layer
    MOST_HEIGHT_BITS = 20, // OpenJPEG corrupts samples of 24 bits, and the transform adds some
    MOST_SHIFT = 7,        // imagery cells are 2^-7 to 2^7 times the heights' cells
    FEWEST_LEVELS = 4,
};

enum { QUALITY_LOSSLESS = 0, DEFAULT_QUALITY = 85 };

// A mask holds 255 where its layer has data and 0 where it has none, and is left out if all is
// data.
typedef enum {
    LAYER_HEIGHT,
    LAYER_IMAGERY,
    LAYER_HEIGHT_MASK,
    LAYER_IMAGERY_MASK,
    LAYER_COUNT
} LayerId;

typedef struct {
    bool present;
    Pyramid pyramid;
    int32_t bits;    // of a sample
    uint64_t bytes;  // of the .jp2 file
    uint32_t digest; // of its packets; seeds the index's checksums, which ties the files together
} Layer;

typedef struct {
    char crs[256]; // "EPSG:2056", or a name; empty for a heightmap with no place on the earth
    Grid grid;     // of the heights
    LatLon lattice[MOST_GRID_ORDER * MOST_GRID_ORDER];
    double height_scale, height_offset; // metres = stored * scale + offset
    double height_range_m[2];
    double height_rounding_m; // the most that storing changed a height; 0 if they are exact
    int32_t shift;            // the imagery has 2^shift cells across each height cell
    int32_t quality;          // of the imagery; 0 for lossless
    double imagery_coverage;  // the share of the ground that has imagery
    Layer layers[LAYER_COUNT];
} Manifest;

const char *layer_name(LayerId layer);
const char *layer_file(LayerId layer);
const char *layer_index_file(LayerId layer);
LayerId layer_mask(LayerId layer);
bool layer_is_imagery(LayerId layer); // or its mask

// Sets every layer's pyramid from the grid's size, the shift, and the imagery's size (0 for none).
// All roots cover the same ground.
bool manifest_shape_layers(Manifest *manifest, int32_t imagery_width, int32_t imagery_height,
                           Error *error);

// The rasters share a corner, so height sample 0 lies on this imagery sample.
double manifest_imagery_offset(const Manifest *manifest);
GridPoint manifest_imagery_point(const Manifest *manifest, GridPoint height_point);
void manifest_layer_transform(const Manifest *manifest, LayerId layer, double transform[6]);

// The caller frees the text.
char *manifest_format(const Manifest *manifest);
// Accepts any bytes.
bool manifest_parse(const uint8_t *text, size_t size, Manifest *manifest, Error *error);
