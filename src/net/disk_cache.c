#include "net/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "base/numbers.h"

#define MAGIC "twc1"
// Holds the folder's size, so that it need not be counted for every file. Its lock is the folder's.
#define LEDGER "ledger"
// A trim makes this much room, so that the next is far off.
#define TRIMMED_SHARE 0.9
enum { HEADER_BYTES = 4 + 4 + 1 + 3 * 8 + 1, MOST_BYTES = 64 << 20, DISK_BLOCK = 4096 };

CacheKey cache_key_of(const char *url, uint64_t offset, size_t size, uint64_t version)
{
    CacheKey key;
    for (uint64_t i = 0; i < 2; i++)
        key.words[i] =
            hash_add(hash_add(hash_add(hash_add_text(i + 1, url), offset), size), version);
    return key;
}

void cached_answer_append(const CachedAnswer *answer, Bytes *out)
{
    bytes_append(out, MAGIC "\0\0\0", 8);
    bytes_append_le(out, answer->missing, 1);
    bytes_append_le(out, (uint64_t)(answer->checked_s * 1e3), 8);
    bytes_append_le(out, (uint64_t)(answer->expires_s * 1e3), 8);
    bytes_append_le(out, answer->file_size, 8);
    bytes_append_le(out, strlen(answer->etag), 1);
    bytes_append(out, answer->etag, strlen(answer->etag));
    bytes_append(out, answer->body.items, answer->body.count);
    const uint32_t checksum = bytes_checksum(0, out->items + 8, out->count - 8);
    for (int32_t i = 0; i < 4; i++)
        out->items[4 + i] = (uint8_t)(checksum >> 8 * i);
}

bool cached_answer_parse(const uint8_t *data, size_t size, CachedAnswer *answer)
{
    if (size < HEADER_BYTES || memcmp(data, MAGIC, 4) != 0)
        return false;
    const size_t etag_size = data[HEADER_BYTES - 1];
    if (etag_size >= sizeof answer->etag || size < HEADER_BYTES + etag_size ||
        bytes_read_le(data + 4, 4) != bytes_checksum(0, data + 8, size - 8))
        return false;
    *answer = (CachedAnswer){.missing = data[8],
                             .checked_s = (double)bytes_read_le(data + 9, 8) / 1e3,
                             .expires_s = (double)bytes_read_le(data + 17, 8) / 1e3,
                             .file_size = bytes_read_le(data + 25, 8)};
    memcpy(answer->etag, data + HEADER_BYTES, etag_size);
    bytes_append(&answer->body, data + HEADER_BYTES + etag_size, size - HEADER_BYTES - etag_size);
    return true;
}

static char *path_of(const char *folder, CacheKey key)
{
    return text_format("%s/%02x/%016llx%016llx", folder, (unsigned)(key.words[0] & 63),
                       (unsigned long long)key.words[0], (unsigned long long)key.words[1]);
}

bool disk_cache_read(const char *folder, CacheKey key, CachedAnswer *answer)
{
    char *path = path_of(folder, key);
    Bytes file = {0};
    Error ignored;
    const bool found = file_read(path, MOST_BYTES, &file, &ignored) &&
                       cached_answer_parse(file.items, file.count, answer);
    if (found)
        utimensat(AT_FDCWD, path, NULL, 0);
    free(file.items);
    free(path);
    return found;
}

static uint64_t on_disk(uint64_t bytes)
{
    return (bytes + DISK_BLOCK - 1) / DISK_BLOCK * DISK_BLOCK;
}

// Locked until it is closed; negative on failure.
static int open_ledger(const char *folder, uint64_t *bytes)
{
    char *path = text_format("%s/" LEDGER, folder);
    const int ledger = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    free(path);
    if (ledger >= 0)
        flock(ledger, LOCK_EX);
    if (ledger < 0 || pread(ledger, bytes, sizeof *bytes, 0) != sizeof *bytes)
        *bytes = UINT64_MAX / 2; // unknown, so that the folder is counted
    return ledger;
}

static void close_ledger(int ledger, uint64_t bytes)
{
    if (ledger >= 0 && pwrite(ledger, &bytes, sizeof bytes, 0) != sizeof bytes)
        (void)!ftruncate(ledger, 0);
    if (ledger >= 0)
        close(ledger);
}

typedef struct {
    char *path;
    uint64_t bytes;
    double used_s;
} File;

typedef LIST(File) Files;

static void list_files(const char *path, Files *files)
{
    DIR *folder = opendir(path);
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        struct stat facts;
        if (fstatat(dirfd(folder), item->d_name, &facts, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISREG(facts.st_mode))
            LIST_PUSH(*files,
                      (File){text_format("%s/%s", path, item->d_name),
                             on_disk((uint64_t)facts.st_size),
                             (double)facts.st_mtim.tv_sec + 1e-9 * (double)facts.st_mtim.tv_nsec});
    }
    if (folder)
        closedir(folder);
}

static int newest_first(const void *a, const void *b)
{
    return (((const File *)a)->used_s < ((const File *)b)->used_s) -
           (((const File *)a)->used_s > ((const File *)b)->used_s);
}

// With the ledger's lock.
static uint64_t trim(const char *folder, uint64_t cap_bytes)
{
    Files files = {0};
    for (unsigned shelf = 0; shelf < 64; shelf++) {
        char *path = text_format("%s/%02x", folder, shelf);
        list_files(path, &files);
        free(path);
    }
    if (files.count)
        qsort(files.items, files.count, sizeof(File), newest_first);
    uint64_t bytes = 0;
    bool full = false;
    for (size_t i = 0; i < files.count; i++) {
        if ((full = full || bytes + files.items[i].bytes > cap_bytes))
            unlink(files.items[i].path);
        else
            bytes += files.items[i].bytes;
        free(files.items[i].path);
    }
    free(files.items);
    return bytes;
}

void disk_cache_write(const char *folder, uint64_t cap_bytes, CacheKey key,
                      const CachedAnswer *answer)
{
    char *path = path_of(folder, key),
         *shelf = text_format("%.*s", (int)(strrchr(path, '/') - path), path);
    Bytes file = {0};
    cached_answer_append(answer, &file);
    Error ignored;
    if (on_disk(file.count) <= cap_bytes && (is_folder(shelf) || folder_create(shelf, &ignored))) {
        // The ledger is charged first, so a kill leaves it too high, which the next trim mends.
        uint64_t bytes;
        struct stat old;
        const int ledger = open_ledger(folder, &bytes);
        const uint64_t added = on_disk(file.count) -
                               min_size(on_disk(file.count),
                                        stat(path, &old) == 0 ? on_disk((uint64_t)old.st_size) : 0);
        if (bytes + added > cap_bytes)
            bytes = trim(folder, (uint64_t)(TRIMMED_SHARE * (double)(cap_bytes - added)));
        bytes += added;
        if (ledger >= 0 && pwrite(ledger, &bytes, sizeof bytes, 0) == sizeof bytes)
            file_write(path, file.items, file.count, &ignored);
        close_ledger(ledger, bytes);
    }
    free(file.items);
    free(shelf);
    free(path);
}

uint64_t disk_cache_bytes(const char *folder)
{
    uint64_t bytes;
    const int ledger = open_ledger(folder, &bytes);
    bytes = bytes < UINT64_MAX / 2 ? bytes : trim(folder, UINT64_MAX);
    close_ledger(ledger, bytes);
    return bytes;
}

uint64_t disk_cache_trim(const char *folder, uint64_t cap_bytes)
{
    uint64_t bytes;
    const int ledger = open_ledger(folder, &bytes);
    bytes = trim(folder, cap_bytes);
    close_ledger(ledger, bytes);
    return bytes;
}
