// Where web tiles are kept: it gives each one's coded bytes. Any number of threads may call at
// once.
#pragma once

#include "net/web.h"
#include "source/tiles/tile_metadata.h"

// Several times a tile of 1024 pixels of noise.
enum { MOST_TILE_BYTES = 16 << 20 };

// Rows count from the north.
typedef struct {
    int32_t zoom, x, y;
} TileId;

typedef struct {
    TileId id;
    const char *name;             // for messages
    const atomic_bool *cancelled; // or NULL
} TileRequest;

// An implementation has this as its first member.
typedef struct TileArchive TileArchive;
struct TileArchive {
    // `out` is empty if there is no such tile. The caller frees it, even on failure.
    bool (*read)(TileArchive *archive, const TileRequest *request, Bytes *out, Error *error);
    void (*close)(TileArchive *archive);
    TileMetadata metadata;
    char *host; // that the tiles come from; NULL if they are local
};

// These return NULL on failure. The web must outlive the archive.

// URLs or paths with {z}, {x}, and {y} or {-y}. Several take turns.
TileArchive *template_open(const char *const *templates, size_t count, const TileMetadata *metadata,
                           Web *web, Error *error);
bool is_tile_template(const char *name);
TileArchive *tile_folder_open(const char *path, Error *error);
// Whether it holds z/x/y pictures.
bool is_tile_folder(const char *path);
// A file or a URL, as is the next.
TileArchive *tilejson_open(const char *location, Web *web, Error *error);
TileArchive *pmtiles_open(const char *location, Web *web, Error *error);
TileArchive *mbtiles_open(const char *path, Error *error);
