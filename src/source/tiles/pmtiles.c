// PMTiles: one file, read by range from disk or the web.
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/files.h"
#include "base/numbers.h"
#include "base/shared_cache.h"
#include "net/url.h"
#include "source/tiles/pmtiles_format.h"

// The format allows three levels of leaves. A planet's are about 100 kB each, parsed.
enum { MOST_DEPTH = 4, LEAF_CACHE_BYTES = 4 << 20 };

typedef struct {
    TileArchive archive;
    int descriptor; // or negative
    char *url;      // or NULL
    Web *web;
    uint64_t version; // of the file on the web
    Bytes head;
    PmHeader header;
    PmDirectory *root;
    SharedCache *leaves;
} PmTiles;

static bool read_remote(const PmTiles *self, Section range, const TileRequest *request, Bytes *out,
                        Error *error)
{
    const HttpRequest http = {.url = self->url,
                              .name = request->name,
                              .offset = range.offset,
                              .size = range.size,
                              .cancelled = request->cancelled};
    WebFile file;
    const bool ok = web_get(self->web, &http,
                            hash_add_bytes(self->version, self->head.items, self->head.count) | 1,
                            &file, error);
    *out = file.body;
    if (ok && (file.missing || file.version != self->version))
        return FAIL(error,
                    "the archive was replaced on the server while it was open; open it again");
    return ok;
}

// Decompressed. `out` is freed by the caller, even on failure.
static bool read_section(const PmTiles *self, Section range, uint8_t compression, size_t limit,
                         const TileRequest *request, Bytes *out, Error *error)
{
    if (range.size > limit)
        return FAIL(error, "%s is larger than the limit of %zu bytes", request->name, limit);
    Bytes stored = {0};
    bool ok = true;
    if (range.offset + range.size <= self->head.count)
        bytes_append(&stored, self->head.items + range.offset, range.size);
    else if (self->url && range.size)
        ok = read_remote(self, range, request, &stored, error);
    else if (file_read_at(self->descriptor, range.offset, range.size,
                          LIST_RESERVE(stored, range.size)))
        stored.count = range.size;
    ok = ok && (stored.count == range.size ||
                FAIL(error, "the archive is cut short, before the end of %s", request->name));
    Error why;
    ok = ok && (range.size == 0 ||
                pmtiles_decompress(compression, stored.items, stored.count, limit, out, &why) ||
                FAIL(error, "%s %s", request->name, why.text));
    free(stored.items);
    return ok;
}

typedef struct {
    const PmTiles *self;
    Section range;
    const atomic_bool *cancelled;
} DirectoryRead;

static bool read_directory(void *context, Made *out, Error *error)
{
    const DirectoryRead *read = context;
    Bytes bytes = {0};
    PmDirectory *directory =
        read_section(
            read->self, read->range, read->self->header.directory_compression, MOST_DIRECTORY_BYTES,
            &(TileRequest){.name = "a directory", .cancelled = read->cancelled}, &bytes, error)
            ? pmtiles_parse_directory(bytes.items, bytes.count, error)
            : NULL;
    free(bytes.items);
    *out = (Made){directory, directory ? directory->count * sizeof(PmEntry) : 0};
    return directory != NULL;
}

static bool read_tile(TileArchive *archive, const TileRequest *request, Bytes *out, Error *error)
{
    const PmTiles *self = (PmTiles *)archive;
    const uint64_t tile_id = pmtiles_tile_id(request->id);
    const PmEntry *found = pmtiles_find(self->root, tile_id);
    PmEntry entry = found ? *found : (PmEntry){0};
    for (int32_t depth = 1; found && entry.run == 0; depth++) {
        DirectoryRead read = {
            self, {self->header.leaves.offset + entry.offset, entry.size}, request->cancelled};
        const uint64_t key = entry.offset;
        const void *leaf;
        if (depth == MOST_DEPTH)
            return FAIL(error, "its directories are nested too deeply");
        if (!shared_cache_get(self->leaves, key, read_directory, &read, &leaf, error))
            return false;
        if ((found = pmtiles_find(leaf, tile_id)))
            entry = *found;
        shared_cache_let_go(self->leaves, key);
    }
    return !found ||
           read_section(self, (Section){self->header.tiles.offset + entry.offset, entry.size},
                        self->header.tile_compression, MOST_TILE_BYTES, request, out, error);
}

static void close_pmtiles(TileArchive *archive)
{
    PmTiles *self = (PmTiles *)archive;
    if (self->descriptor >= 0)
        close(self->descriptor);
    shared_cache_destroy(self->leaves);
    free(self->root);
    free(self->head.items);
    free(self->url);
    free(archive->host);
    free(self);
}

static bool read_head(PmTiles *self, const char *location, Error *error)
{
    if (!is_url(location)) {
        self->descriptor = open(location, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        const ssize_t got =
            self->descriptor < 0
                ? -1
                : pread(self->descriptor, LIST_RESERVE(self->head, PMTILES_HEAD_BYTES),
                        PMTILES_HEAD_BYTES, 0);
        self->head.count = got > 0 ? (size_t)got : 0;
        return got >= 0 || FAIL(error, "%s", strerror(errno));
    }
    if (!(self->url = url_normalise(location, error)))
        return false;
    self->archive.host = url_host(self->url);
    WebFile file;
    const bool ok =
        web_get(self->web,
                &(HttpRequest){.url = self->url, .name = "the archive", .size = PMTILES_HEAD_BYTES},
                0, &file, error);
    self->head = file.body;
    self->version = file.version;
    return ok && (!file.missing || FAIL(error, "the archive is not on the server"));
}

// The header has the last word on zooms and bounds.
static bool read_metadata(PmTiles *self, Error *error)
{
    Bytes text = {0};
    TileMetadata *metadata = &self->archive.metadata, stated = *metadata;
    const bool ok =
        read_section(self, self->header.metadata, self->header.directory_compression,
                     MOST_DIRECTORY_BYTES, &(TileRequest){.name = "its metadata"}, &text, error);
    Error ignored;
    json_t *root = ok ? json_from_bytes(text.items, text.count, &ignored) : NULL;
    tile_metadata_read(root, &stated, &ignored);
    metadata->encoding = stated.encoding;
    memcpy(metadata->credit, stated.credit, sizeof stated.credit);
    json_decref(root);
    free(text.items);
    return ok;
}

TileArchive *pmtiles_open(const char *location, Web *web, Error *error)
{
    PmTiles *self = NEW(PmTiles, 1);
    *self = (PmTiles){.archive = {.read = read_tile, .close = close_pmtiles},
                      .descriptor = -1,
                      .web = web,
                      .leaves = shared_cache_create(LEAF_CACHE_BYTES)};
    Made root = {0};
    const bool ok = read_head(self, location, error) &&
                    pmtiles_parse_header(self->head.items, self->head.count, &self->header,
                                         &self->archive.metadata, error) &&
                    read_directory(&(DirectoryRead){self, self->header.root, NULL}, &root, error) &&
                    read_metadata(self, error);
    self->root = root.item;
    if (ok)
        return &self->archive;
    close_pmtiles(&self->archive);
    return NULL;
}
