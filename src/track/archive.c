#include "track/archive.h"

#include <errno.h>
#include <minizip/unzip.h>
#include <strings.h>
#include <zlib.h>

#include "base/numbers.h"

enum { PIECE = 1 << 16 };

static bool is_named_as_track(const char *name)
{
    static const char *const extensions[] = {".kml", ".gpx", ".fit", ".tcx", ".igc", ".geojson"};
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if (path_has_extension(name, extensions[i]))
            return strncmp(name, "__MACOSX/", 9) != 0;
    return false;
}

static bool find_member(unzFile archive)
{
    enum { ANY_CASE = 2 };
    if (unzLocateFile(archive, "doc.kml", ANY_CASE) == UNZ_OK)
        return true;
    for (int status = unzGoToFirstFile(archive); status == UNZ_OK;
         status = unzGoToNextFile(archive)) {
        char name[1024] = "";
        unzGetCurrentFileInfo64(archive, NULL, name, sizeof name - 1, NULL, 0, NULL, 0);
        if (is_named_as_track(name))
            return true;
    }
    return false;
}

static bool read_zip(const char *path, size_t most, Bytes *out, Error *error)
{
    unzFile archive = unzOpen64(path);
    if (!archive)
        return FAIL(error, "%s is a zip archive that is damaged or cut short", path);
    const bool found = find_member(archive);
    int got = found && unzOpenCurrentFile(archive) == UNZ_OK ? 1 : -1;
    for (out->count = 0; got > 0 && out->count < most;) {
        got = unzReadCurrentFile(archive, LIST_RESERVE(*out, PIECE) + out->count,
                                 (unsigned)min_size(PIECE, most - out->count));
        out->count += (size_t)max_i32(got, 0);
    }
    const bool whole = got >= 0 && unzCloseCurrentFile(archive) == UNZ_OK;
    unzClose(archive);
    return whole || FAIL(error, found ? "%s is a damaged zip archive" : "%s holds no track", path);
}

bool archive_read(const char *path, size_t most, Bytes *out, bool *cut_short, Error *error)
{
    gzFile file = gzopen(path, "rbe"); // which also reads a plain file
    if (!file)
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    bool zipped = false;
    for (int got = 1; got > 0 && out->count < most && !zipped;) {
        got = gzread(file, LIST_RESERVE(*out, PIECE) + out->count,
                     (unsigned)min_size(PIECE, most - out->count));
        out->count += (size_t)max_i32(got, 0);
        zipped = out->count >= 4 && memcmp(out->items, "PK\3\4", 4) == 0;
    }
    const int cause = errno;
    int status;
    gzerror(file, &status);
    gzclose(file);
    *cut_short = status == Z_BUF_ERROR;
    if (zipped)
        return read_zip(path, most, out, error);
    return status == Z_OK || *cut_short ||
           FAIL(error, "cannot read %s: %s", path,
                status == Z_ERRNO ? strerror(cause) : "its gzip compression is damaged");
}
