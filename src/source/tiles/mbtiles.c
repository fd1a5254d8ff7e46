// MBTiles: tiles in an SQLite file, with rows that count from the south.
#include <pthread.h>
#include <sqlite3.h>

#include "source/tiles/mercator.h"
#include "source/tiles/tile_archive.h"

// `tiles` may be a view, and so any query at all. One that runs for this many thousand steps is
// stopped.
enum { MOST_THOUSAND_STEPS = 200000 };

typedef struct {
    TileArchive archive;
    pthread_mutex_t lock;
    sqlite3 *database;
    sqlite3_stmt *select;
    int32_t thousand_steps;
} MbTiles;

static int count_steps(void *context)
{
    return ++((MbTiles *)context)->thousand_steps > MOST_THOUSAND_STEPS;
}

static bool read_tile(TileArchive *archive, const TileRequest *request, Bytes *out, Error *error)
{
    MbTiles *self = (MbTiles *)archive;
    const TileId id = request->id;
    pthread_mutex_lock(&self->lock);
    self->thousand_steps = 0;
    sqlite3_bind_int(self->select, 1, id.zoom);
    sqlite3_bind_int(self->select, 2, id.x);
    sqlite3_bind_int(self->select, 3, (int)((1U << id.zoom) - 1) - id.y);
    const int step = sqlite3_step(self->select);
    if (step == SQLITE_ROW) {
        const void *blob = sqlite3_column_blob(self->select, 0);
        const size_t size = (size_t)sqlite3_column_bytes(self->select, 0);
        // Running out of memory may not unwind past the lock.
        if (size && (out->items = malloc(size)))
            *out = (Bytes){memcpy(out->items, blob, size), size, size};
    }
    sqlite3_reset(self->select);
    pthread_mutex_unlock(&self->lock);
    if (step == SQLITE_TOOBIG)
        return FAIL(error, "%s is larger than the limit of %d bytes", request->name,
                    MOST_TILE_BYTES);
    return step == SQLITE_ROW || step == SQLITE_DONE ||
           FAIL(error, "cannot read %s: %s", request->name, sqlite3_errstr(step));
}

static void close_mbtiles(TileArchive *archive)
{
    MbTiles *self = (MbTiles *)archive;
    sqlite3_finalize(self->select);
    sqlite3_close(self->database);
    free(self);
}

static bool read_metadata(MbTiles *self, Error *error)
{
    json_t *object = json_object();
    sqlite3_stmt *rows = NULL;
    sqlite3_prepare_v2(self->database, "SELECT name, value FROM metadata LIMIT 1000", -1, &rows,
                       NULL);
    while (rows && sqlite3_step(rows) == SQLITE_ROW) {
        const char *name = (const char *)sqlite3_column_text(rows, 0),
                   *value = (const char *)sqlite3_column_text(rows, 1);
        if (name && value)
            json_object_set_new(object, name, json_string(value));
    }
    sqlite3_finalize(rows);
    const bool ok = tile_metadata_read(object, &self->archive.metadata, error);
    json_decref(object);
    return ok;
}

// The four numbers of a query's one row. False if they are null.
static bool ask(MbTiles *self, const char *query, int32_t zoom, int32_t numbers[4])
{
    sqlite3_stmt *row = NULL;
    self->thousand_steps = 0;
    sqlite3_prepare_v2(self->database, query, -1, &row, NULL);
    sqlite3_bind_int(row, 1, zoom);
    const bool ok =
        row && sqlite3_step(row) == SQLITE_ROW && sqlite3_column_type(row, 0) != SQLITE_NULL;
    for (int i = 0; ok && i < sqlite3_column_count(row); i++)
        numbers[i] = sqlite3_column_int(row, i);
    sqlite3_finalize(row);
    return ok;
}

// The table knows its zooms better than the metadata does. Bounds that are not stated are those of
// the finest zoom that still fills the coarser ones.
static bool survey(MbTiles *self, Error *error)
{
    TileMetadata *metadata = &self->archive.metadata;
    int32_t n[4] = {0};
    if (!ask(self,
             "SELECT (SELECT min(zoom_level) FROM tiles), (SELECT max(zoom_level) FROM tiles)", 0,
             n) ||
        n[0] < 0 || n[1] > MOST_ZOOM)
        return FAIL(error, "it holds no tiles");
    memcpy(metadata->zooms, n, sizeof metadata->zooms);
    if (metadata->bounds.south > -90)
        return true;
    Rect coarser = {0};
    for (int32_t zoom = metadata->zooms[0]; zoom <= metadata->zooms[1]; zoom++) {
        if (!ask(self,
                 "SELECT min(tile_column), min(tile_row), max(tile_column), max(tile_row) FROM "
                 "tiles WHERE zoom_level = ?",
                 zoom, n) ||
            min_i32(n[0], n[1]) < 0 || max_i32(n[2], n[3]) >> zoom)
            break;
        const Rect own = rect_spanning(n[0], (1 << zoom) - 1 - n[3], n[2], (1 << zoom) - 1 - n[1]);
        if (!mercator_fills(own, coarser))
            break;
        metadata->bounds = mercator_bounds(zoom, coarser = own);
        if (own.width > 64)
            break;
    }
    return true;
}

TileArchive *mbtiles_open(const char *path, Error *error)
{
    MbTiles *self = NEW(MbTiles, 1);
    *self = (MbTiles){.archive = {read_tile, close_mbtiles, tile_metadata_default(), NULL},
                      .lock = PTHREAD_MUTEX_INITIALIZER};
    char *plain =
        text_format("%s%s", path[0] == '/' ? "" : "./", path); // or "file:" would start a URI
    int status = sqlite3_open_v2(plain, &self->database, SQLITE_OPEN_READONLY, NULL);
    free(plain);
    if (status == SQLITE_OK) {
        sqlite3_db_config(self->database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
        sqlite3_limit(self->database, SQLITE_LIMIT_LENGTH, MOST_TILE_BYTES);
        sqlite3_progress_handler(self->database, 1000, count_steps, self);
        status = sqlite3_prepare_v2(
            self->database,
            "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
            -1, &self->select, NULL);
    }
    if ((status == SQLITE_OK ||
         FAIL(error, "it is not MBTiles: %s", sqlite3_errmsg(self->database))) &&
        read_metadata(self, error) && survey(self, error))
        return &self->archive;
    close_mbtiles(&self->archive);
    return NULL;
}
