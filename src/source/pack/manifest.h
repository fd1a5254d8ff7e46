// terrain.json: what a pack holds and where it lies. docs/pack-format.md describes the format.
#pragma once

#include "base/error.h"
#include "source/terrain_info.h"

#define MANIFEST_FILE "terrain.json"
// Only in the cache: what the pack was made from.
#define DEPENDENCIES_FILE "sources.json"

enum {
    PACK_FORMAT = 2, // the newest; a pack is written in the oldest that can hold it
    MOST_MANIFEST_BYTES = 256 << 10,
    MOST_SIDE = 1 << 23,       // samples across a layer
    MOST_DENSE_SIDE = 1 << 20, // of one in a JPEG 2000 file
    MOST_HEIGHT_BITS = 20,     // OpenJPEG corrupts samples of 24 bits, and the transform adds some
    MOST_SHIFT = 7,            // imagery cells are 2^-7 to 2^7 times the heights' cells
    FEWEST_LEVELS = 4,
};

enum { DEFAULT_QUALITY = 85 };
// A mask's 255 and 0, as the transform has them.
enum { STORED_DATA = 127, STORED_NO_DATA = -128 };

// How a sparse pack's files of packets begin.
#define PACKETS_SIGNATURE "Terrawave packets\n"

// Of a sparse pack's index.
typedef struct {
    uint64_t runs, bytes;
} IndexExtent;

typedef struct {
    TerrainInfo info;
    LatLon lattice[MOST_GRID_ORDER * MOST_GRID_ORDER];
    bool is_wide; // it covers more of its body than format 1 allows
    // Its layers are bare packets, and their indexes leave out the pages where there is no data.
    bool is_sparse;
    IndexExtent indexes[LAYER_COUNT];
    // Of each layer's packets. It seeds the index's checksums, which ties the files together.
    uint32_t digests[LAYER_COUNT];
} Manifest;

const char *layer_file(LayerId layer);
const char *layer_packets_file(LayerId layer);
const char *layer_index_file(LayerId layer);
// Whichever of the first two the pack has.
const char *manifest_data_file(const Manifest *manifest, LayerId layer);

// Sets every layer's pyramid from the grid's size, the shift, and the imagery's size (0 for none).
// All roots cover the same ground.
bool manifest_shape_layers(Manifest *manifest, int32_t imagery_width, int32_t imagery_height,
                           Error *error);

void manifest_layer_transform(const Manifest *manifest, LayerId layer, double transform[6]);

// Adds to the credit, as one line of valid UTF-8. What does not fit is left off. NULL adds nothing.
void manifest_add_credit(Manifest *manifest, const char *text);

// The caller frees the text.
char *manifest_format(const Manifest *manifest);
// Accepts any bytes.
bool manifest_parse(const uint8_t *text, size_t size, Manifest *manifest, Error *error);
