#include "base/files.h"

#include <errno.h>
#include <ftw.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

void paths_free(Paths *paths)
{
    for (size_t i = 0; i < paths->count; i++)
        free(paths->items[i]);
    free(paths->items);
    *paths = (Paths){0};
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool is_folder(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool is_regular_file(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISREG(facts.st_mode);
}

bool may_be_gdal_name(const char *name)
{
    return strchr(name, ':') || strncmp(name, "/vsi", 4) == 0;
}

bool path_has_extension(const char *path, const char *extension)
{
    const size_t length = strlen(path), tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

bool file_read(const char *path, size_t limit, Bytes *out, Error *error)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    uint8_t piece[16384];
    for (size_t size; out->count <= limit && (size = fread(piece, 1, sizeof piece, stream));)
        bytes_append(out, piece, size);
    const int cause = ferror(stream) ? errno : 0;
    fclose(stream);
    LIST_RESERVE(*out, 1)[out->count] = 0;
    if (cause)
        return FAIL(error, "cannot read %s: %s", path, strerror(cause));
    return out->count <= limit ||
           FAIL(error, "%s is larger than the limit of %zu bytes", path, limit);
}

bool file_read_at(int descriptor, uint64_t offset, size_t size, uint8_t *out)
{
    for (size_t done = 0; done < size;) {
        errno = 0;
        const ssize_t got = pread(descriptor, out + done, size - done, (off_t)(offset + done));
        if (got > 0)
            done += (size_t)got;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

bool output_open(Output *output, const char *path, Error *error)
{
    struct stat facts;
    const bool in_place = stat(path, &facts) == 0 && !S_ISREG(facts.st_mode);
    char *resolved = in_place ? NULL : realpath(path, NULL); // write through a link
    *output = (Output){.path = resolved ? resolved : text_format("%s", path)};
    if (!in_place)
        output->temporary = text_format("%s.%d.tmp", output->path, getpid());
    output->stream = fopen(in_place ? path : output->temporary, "wbe");
    if (output->stream)
        return true;
    error_set(error, STATUS_FAILED, "cannot write %s: %s", path, strerror(errno));
    output_discard(output);
    return false;
}

bool output_commit(Output *output, Error *error)
{
    bool ok = fflush(output->stream) == 0 && !ferror(output->stream);
    if (ok) {
        ok = fclose(output->stream) == 0 &&
             (!output->temporary || rename(output->temporary, output->path) == 0);
        output->stream = NULL;
    }
    if (!ok)
        error_set(error, STATUS_FAILED, "cannot write %s: %s", output->path, strerror(errno));
    output_discard(output);
    return ok;
}

void output_discard(Output *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (Output){0};
}

bool file_write(const char *path, const void *data, size_t size, Error *error)
{
    Output output;
    if (!output_open(&output, path, error))
        return false;
    if (size)
        fwrite(data, 1, size, output.stream);
    return output_commit(&output, error);
}

bool folder_create(const char *path, Error *error)
{
    char *parent = text_format("%s", path);
    for (char *slash = parent; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(parent, 0777);
        *slash = '/';
    }
    free(parent);
    const int cause = mkdir(path, 0777) == 0 ? 0 : errno;
    return is_folder(path) || FAIL(error, "cannot create the folder %s: %s", path, strerror(cause));
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void folder_remove(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}
