// The parts of a PMTiles archive, version 3. The parsers accept any bytes.
#pragma once

#include "source/tiles/tile_archive.h"

// The header and the root directory lie within the first of these.
enum { PMTILES_HEAD_BYTES = 16384, MOST_DIRECTORY_BYTES = 16 << 20 };

typedef struct {
    uint64_t offset, size;
} Section;

typedef struct {
    Section root, metadata, leaves, tiles;
    uint8_t directory_compression, tile_compression;
} PmHeader;

typedef struct {
    uint64_t tile_id, offset;
    uint32_t size;
    uint32_t run; // how many tiles in a row are this one; 0 if it is a leaf directory
} PmEntry;

typedef struct {
    size_t count;
    PmEntry entries[];
} PmDirectory;

bool pmtiles_parse_header(const uint8_t *data, size_t size, PmHeader *header,
                          TileMetadata *metadata, Error *error);
// Appends to `out`, and fails as soon as that would pass the limit. Its error reads "is ...".
bool pmtiles_decompress(uint8_t compression, const uint8_t *data, size_t size, size_t limit,
                        Bytes *out, Error *error);
// Once decompressed. NULL on failure; free() it.
PmDirectory *pmtiles_parse_directory(const uint8_t *data, size_t size, Error *error);
// The entry that holds a tile, or the leaf that may; NULL if there is none.
const PmEntry *pmtiles_find(const PmDirectory *directory, uint64_t tile_id);
// Its place along the Hilbert curves of all zooms, end to end.
uint64_t pmtiles_tile_id(TileId id);
