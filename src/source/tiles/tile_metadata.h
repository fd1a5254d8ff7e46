// What a pyramid of web tiles says of itself, in TileJSON or in its archive.
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "base/error.h"

enum { MOST_ZOOM = 30, UNKNOWN_ZOOM = -1 };

typedef enum { HEIGHTS_UNSTATED, HEIGHTS_TERRAIN_RGB, HEIGHTS_TERRARIUM } HeightEncoding;

typedef struct {
    double west, south, east, north; // degrees; west is the greater across the date line
} Bounds;

#define WHOLE_MAP ((Bounds){-180, -90, 180, 90})

typedef struct {
    int32_t zooms[2]; // the coarsest and the finest; either may be UNKNOWN_ZOOM
    Bounds bounds;
    HeightEncoding encoding;
    bool rows_upwards; // as in TMS
    bool is_vector;
    char credit[512]; // plain text
} TileMetadata;

TileMetadata tile_metadata_default(void);
// Takes what an object has of minzoom, maxzoom, bounds, encoding, scheme, format and attribution.
// Numbers may be written as strings, as MBTiles has them.
bool tile_metadata_read(const json_t *object, TileMetadata *metadata, Error *error);
// Any text, as people save it, that holds one JSON object. NULL on failure.
json_t *json_from_bytes(const uint8_t *data, size_t size, Error *error);
// Drops tags, resolves entities and folds white space. The text is cut to fit, at a whole
// character.
void html_to_text(const char *html, char *out, size_t room);
