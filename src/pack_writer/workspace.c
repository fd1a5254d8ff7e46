#include "pack_writer/workspace.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/files.h"

static bool fail_to_write(const WorkFile *file, Error *error)
{
    return FAIL(error, "cannot write %s: %s", file->path, strerror(errno));
}

bool work_file_open(WorkFile *file, char *path, Error *error)
{
    // Process numbers repeat from one machine to the next.
    uint64_t tag = (uint64_t)getpid();
    while (getrandom(&tag, sizeof tag, 0) < 0 && errno == EINTR)
        continue;
    *file = (WorkFile){.path = path,
                       .temporary = text_format("%s.%016llx.tmp", path, (unsigned long long)tag)};
    file->descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return file->descriptor >= 0 || fail_to_write(file, error);
}

bool work_file_write(const WorkFile *file, uint64_t offset, const void *data, size_t size,
                     Error *error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t put = pwrite(file->descriptor, (const uint8_t *)data + done, size - done,
                                   (off_t)(offset + done));
        if (put < 0 && errno != EINTR)
            return fail_to_write(file, error);
        done += put > 0 ? (size_t)put : 0;
    }
    return true;
}

// The seed keeps a run of zeros, which a crash can leave, from passing.
static uint32_t seal_of(const void *data, size_t size)
{
    return bytes_checksum(1, data, size) ^ 0x5ea1U;
}

bool work_file_write_sealed(const WorkFile *file, uint64_t offset, const void *data, size_t size,
                            Error *error)
{
    const uint32_t seal = seal_of(data, size);
    return work_file_write(file, offset, data, size, error) &&
           work_file_write(file, offset + size, &seal, SEAL_BYTES, error);
}

bool work_file_commit(WorkFile *file, Error *error)
{
    const bool closed = close(file->descriptor) == 0;
    file->descriptor = -1;
    return (closed && rename(file->temporary, file->path) == 0) || fail_to_write(file, error);
}

void work_file_close(WorkFile *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    unlink(file->temporary);
    free(file->temporary);
    free(file->path);
}

bool work_discard_damaged(const char *path, Error *error)
{
    unlink(path);
    return FAIL(error, "%s was damaged, and has been removed; run the same command again", path);
}

bool work_read_sealed(const char *path, uint64_t offset, void *data, size_t size, Error *error)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    uint32_t seal = 0;
    const bool read = descriptor >= 0 && file_read_at(descriptor, offset, size, data) &&
                      file_read_at(descriptor, offset + size, SEAL_BYTES, (uint8_t *)&seal);
    const int cause = read ? 0 : errno;
    if (descriptor >= 0)
        close(descriptor);
    if (cause)
        return FAIL(error, "cannot read %s: %s", path, strerror(cause));
    return (read && seal == seal_of(data, size)) || work_discard_damaged(path, error);
}

bool work_save(const char *path, const void *data, size_t size, Error *error)
{
    WorkFile file;
    const bool ok = work_file_open(&file, text_format("%s", path), error) &&
                    work_file_write_sealed(&file, 0, data, size, error) &&
                    work_file_commit(&file, error);
    work_file_close(&file);
    return ok;
}
