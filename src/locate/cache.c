#include "locate/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/numbers.h"
#include "base/options.h"
#include "locate/dependencies.h"
#include "net/disk_cache.h"

enum { DEFAULT_CAP_MB = 10000, TILES_SHARE = 4 };

typedef struct {
    char *path;
    uint64_t bytes;
    double used_s;
} Entry;

typedef LIST(Entry) Entries;

char *cache_folder(Error *error)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (base && base[0] == '/')
        return text_format("%s/terrawave", base);
    if (home && home[0])
        return text_format("%s/.cache/terrawave", home);
    error_set(error, STATUS_FAILED,
              "there is no cache folder to pack into: set HOME or XDG_CACHE_HOME");
    return NULL;
}

uint64_t cache_cap_bytes(const Listener *listener)
{
    const char *setting = getenv("TERRAWAVE_CACHE_MB");
    double cap_mb = DEFAULT_CAP_MB;
    if (setting && !(parse_numbers(setting, ',', 1, &cap_mb) && cap_mb >= 0)) {
        listener_tell(listener, "TERRAWAVE_CACHE_MB is not a number of megabytes; using %d",
                      DEFAULT_CAP_MB);
        cap_mb = DEFAULT_CAP_MB;
    }
    return (uint64_t)(fmin(cap_mb, 1e12) * 1e6);
}

// Only folders that the importer made for the cache are entries.
static bool measure(Entry *entry)
{
    DIR *folder = opendir(entry->path);
    struct stat facts;
    const bool ours = folder && fstatat(dirfd(folder), DEPENDENCIES_FILE, &facts, 0) == 0;
    if (ours)
        entry->used_s = (double)facts.st_mtim.tv_sec + 1e-9 * (double)facts.st_mtim.tv_nsec;
    for (const struct dirent *file; ours && (file = readdir(folder));)
        if (fstatat(dirfd(folder), file->d_name, &facts, 0) == 0 && S_ISREG(facts.st_mode))
            entry->bytes += (uint64_t)facts.st_size;
    if (folder)
        closedir(folder);
    return ours;
}

static int newest_first(const void *a, const void *b)
{
    return (((const Entry *)a)->used_s < ((const Entry *)b)->used_s) -
           (((const Entry *)a)->used_s > ((const Entry *)b)->used_s);
}

// Removes what does not fit in `cap`, oldest first, but never `spared`, or if that is NULL the
// newest. Counts what is left.
static void trim(const char *root, uint64_t cap, const char *spared, size_t *count, uint64_t *bytes)
{
    Entries entries = {0};
    DIR *folder = opendir(root);
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        Entry entry = {.path = text_format("%s/%s", root, item->d_name)};
        if (item->d_name[0] != '.' && measure(&entry))
            LIST_PUSH(entries, entry);
        else
            free(entry.path);
    }
    if (folder)
        closedir(folder);
    if (entries.count)
        qsort(entries.items, entries.count, sizeof(Entry), newest_first);
    *count = *bytes = 0;
    for (size_t i = 0; i < entries.count; i++) {
        const Entry *entry = &entries.items[i];
        if (*bytes + entry->bytes > cap && (spared ? strcmp(entry->path, spared) != 0 : i > 0)) {
            folder_remove(entry->path);
        } else {
            *bytes += entry->bytes;
            ++*count;
        }
        free(entry->path);
    }
    free(entries.items);
}

static char *tiles_folder(const char *root)
{
    return text_format("%s/tiles", root);
}

// Returns what the packs leave of the cap, once the tiles fit that.
static uint64_t share_out(const char *root, uint64_t cap, uint64_t wanted_by_tiles,
                          const char *spared)
{
    char *tiles = tiles_folder(root);
    size_t count;
    uint64_t bytes;
    trim(root, cap - min_size(wanted_by_tiles, cap / TILES_SHARE), spared, &count, &bytes);
    const uint64_t room = cap - min_size(bytes, cap);
    if (disk_cache_bytes(tiles) > room)
        disk_cache_trim(tiles, room);
    free(tiles);
    return room;
}

void cache_keep(const char *entry, const Listener *listener)
{
    Error error;
    char *root = cache_folder(&error), *stamp = text_format("%s/" DEPENDENCIES_FILE, entry),
         *tiles = root ? tiles_folder(root) : NULL;
    utimensat(AT_FDCWD, stamp, NULL, 0);
    if (root)
        share_out(root, cache_cap_bytes(listener), disk_cache_bytes(tiles), entry);
    free(root);
    free(tiles);
    free(stamp);
}

char *cache_make_room_for_tiles(uint64_t *room_bytes, const Listener *listener)
{
    Error error;
    char *root = cache_folder(&error), *tiles = root ? tiles_folder(root) : NULL;
    if (root)
        *room_bytes = share_out(root, cache_cap_bytes(listener), UINT64_MAX, NULL);
    free(root);
    return tiles;
}

CacheUse cache_measure(const char *root, bool clear)
{
    CacheUse use;
    char *tiles = tiles_folder(root);
    trim(root, clear ? 0 : UINT64_MAX, "", &use.packs, &use.bytes);
    use.tile_bytes = disk_cache_trim(tiles, clear ? 0 : UINT64_MAX);
    use.bytes += use.tile_bytes;
    free(tiles);
    return use;
}
