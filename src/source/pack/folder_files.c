// A pack on disk. Its files are opened together and kept open, so a flight goes on unharmed if the
// pack is replaced or evicted from the cache meanwhile.
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "source/pack/pack_files.h"

typedef struct {
    const char *name;
    int descriptor, cause;
    uint64_t size;
} OpenFile;

enum { FILE_COUNT = 1 + 3 * LAYER_COUNT };

typedef struct {
    PackFiles files;
    OpenFile opened[FILE_COUNT]; // the manifest first
} Folder;

static OpenFile open_file(int folder, const char *name)
{
    OpenFile file = {.name = name,
                     .descriptor = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    struct stat facts;
    if (file.descriptor < 0 || fstat(file.descriptor, &facts) != 0)
        file.cause = errno;
    else
        file.size = (uint64_t)facts.st_size;
    return file;
}

static bool read_range(PackFiles *files, PackFile wanted, ByteRange range, uint8_t *out,
                       Error *error)
{
    const OpenFile *first = ((Folder *)files)->opened, *file = first;
    while (file < first + FILE_COUNT - 1 && strcmp(file->name, wanted.name) != 0)
        file++;
    if (file->cause)
        return FAIL(error, "cannot read %s: %s", wanted.name, strerror(file->cause));
    if (!file_read_at(file->descriptor, range.offset, range.size, out))
        return errno ? FAIL(error, "cannot read %s: %s", wanted.name, strerror(errno))
                     : FAIL(error, "%s is cut short: it has %llu of its %llu bytes", wanted.name,
                            (unsigned long long)file->size, (unsigned long long)wanted.size);
    files->bytes += range.size;
    files->requests++;
    return true;
}

static bool read_manifest(PackFiles *files, Bytes *out, Error *error)
{
    const OpenFile *file = ((Folder *)files)->opened;
    if (file->cause == ENOENT)
        return FAIL(error, "not a pack: it has no " MANIFEST_FILE);
    if (file->size > MOST_MANIFEST_BYTES)
        return FAIL(error, MANIFEST_FILE " is larger than the limit of %d bytes",
                    MOST_MANIFEST_BYTES);
    uint8_t *room = LIST_RESERVE(*out, file->size + 1);
    out->count = file->size;
    return read_range(files, (PackFile){file->name, file->size}, (ByteRange){0, file->size}, room,
                      error);
}

static void close_folder(PackFiles *files)
{
    Folder *folder = (Folder *)files;
    for (int32_t i = 0; i < FILE_COUNT; i++)
        if (folder->opened[i].descriptor >= 0)
            close(folder->opened[i].descriptor);
    free(folder);
}

PackFiles *folder_files_open(const char *path, Error *error)
{
    const int directory = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0) {
        error_set(error, STATUS_FAILED, "%s", strerror(errno));
        return NULL;
    }
    Folder *folder = NEW(Folder, 1);
    folder->files = (PackFiles){.read_manifest = read_manifest,
                                .read = read_range,
                                .close = close_folder,
                                .useful_readers = 2};
    OpenFile *file = folder->opened;
    *file++ = open_file(directory, MANIFEST_FILE);
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++) {
        *file++ = open_file(directory, layer_file((LayerId)layer));
        *file++ = open_file(directory, layer_packets_file((LayerId)layer));
        *file++ = open_file(directory, layer_index_file((LayerId)layer));
    }
    close(directory);
    return &folder->files;
}
