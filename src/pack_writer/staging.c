#include "pack_writer/staging.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "pack_writer/sidecars.h"

#define PREFIX ".terrawave-partial-"

static bool is_dots(const char *name)
{
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

static bool belongs_to_pack(const char *name)
{
    bool ours = strcmp(name, MANIFEST_FILE) == 0 || strcmp(name, DEPENDENCIES_FILE) == 0 ||
                is_pack_sidecar(name);
    for (int32_t layer = 0; layer < LAYER_COUNT; layer++)
        ours = ours || strcmp(name, layer_file((LayerId)layer)) == 0 ||
               strcmp(name, layer_packets_file((LayerId)layer)) == 0 ||
               strcmp(name, layer_index_file((LayerId)layer)) == 0;
    return ours;
}

bool staging_check(const char *path, Replace replace, Error *error)
{
    if (replace == REPLACE_ANYTHING)
        return true;
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT ||
               FAIL(error, "cannot write a pack at %s: %s", path, strerror(errno));
    bool ok = true, empty = true, has_manifest = false;
    for (const struct dirent *entry; ok && (entry = readdir(folder));) {
        if (is_dots(entry->d_name))
            continue;
        empty = false;
        has_manifest = has_manifest || strcmp(entry->d_name, MANIFEST_FILE) == 0;
        ok = belongs_to_pack(entry->d_name) ||
             FAIL(error, "%s holds %s, which is no part of a pack; choose another folder", path,
                  entry->d_name);
    }
    closedir(folder);
    if (!ok || empty)
        return ok;
    if (!has_manifest)
        return FAIL(error, "%s is neither empty nor a pack; choose another folder", path);
    return replace == REPLACE_PACK ||
           FAIL(error, "%s is already a pack; give --force to replace it", path);
}

// A packer holds a lock on its hidden folder for as long as it lives.
static void remove_abandoned(const char *parent)
{
    DIR *folder = opendir(parent);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        if (strncmp(entry->d_name, PREFIX, strlen(PREFIX)) != 0)
            continue;
        char *path = text_format("%s/%s", parent, entry->d_name);
        const int lock = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        if (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) == 0)
            folder_remove(path);
        if (lock >= 0)
            close(lock);
        free(path);
    }
    if (folder)
        closedir(folder);
}

static bool create_locked(Staging *staging, const char *parent, Error *error)
{
    // Another packer may clear the folder away in the moment before it is locked.
    for (int32_t attempt = 0; attempt < 100; attempt++) {
        free(staging->folder);
        staging->folder = text_format("%s/" PREFIX "%d-%d", parent, getpid(), attempt);
        if (mkdir(staging->folder, 0777) != 0) {
            if (errno == EEXIST)
                continue;
            break;
        }
        const int lock = open(staging->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (lock < 0)
            continue;
        flock(lock, LOCK_EX);
        if (is_folder(staging->folder)) {
            staging->lock = lock;
            return true;
        }
        close(lock);
    }
    return FAIL(error, "cannot write in %s: %s", parent, strerror(errno));
}

bool staging_begin(Staging *staging, const char *destination, Replace replace, Error *error)
{
    char *path = realpath(destination, NULL);
    *staging = (Staging){.destination = path ? path : text_format("%s", destination),
                         .lock = -1,
                         .replace = replace};
    path = staging->destination;
    for (size_t length = strlen(path); length > 1 && path[length - 1] == '/';)
        path[--length] = '\0';
    const char *slash = strrchr(path, '/');
    char *parent =
        slash ? text_format("%.*s", max_i32((int32_t)(slash - path), 1), path) : text_format(".");
    bool ok = staging_check(staging->destination, staging->replace, error) &&
              folder_create(parent, error);
    if (ok)
        remove_abandoned(parent);
    ok = ok && create_locked(staging, parent, error);
    free(parent);
    return ok;
}

static bool sync_files(const Staging *staging, Error *error)
{
    DIR *folder = opendir(staging->folder);
    bool ok = true;
    for (const struct dirent *entry; ok && folder && (entry = readdir(folder));) {
        const int file = strcmp(entry->d_name, "..") == 0
                             ? -1
                             : openat(staging->lock, entry->d_name, O_RDONLY | O_CLOEXEC);
        if (file < 0)
            continue;
        ok = fsync(file) == 0 || errno == EINVAL ||
             FAIL(error, "cannot write %s: %s", staging->destination, strerror(errno));
        close(file);
    }
    if (folder)
        closedir(folder);
    return ok;
}

// For file systems that cannot exchange two names. A kill between the renames leaves the old pack
// whole under its name plus ".old".
static bool replace_in_two_steps(const Staging *staging)
{
    char *aside = text_format("%s.old", staging->destination);
    bool ok = rename(staging->destination, aside) == 0;
    if (ok && !(ok = rename(staging->folder, staging->destination) == 0))
        rename(aside, staging->destination);
    if (ok)
        folder_remove(aside);
    free(aside);
    return ok;
}

bool staging_commit(Staging *staging, Error *error)
{
    if (!sync_files(staging, error))
        return false;
    if (rename(staging->folder, staging->destination) == 0)
        return true;
    if (errno == ENOTEMPTY || errno == EEXIST) {
        if (!staging_check(staging->destination, staging->replace, error))
            return false;
        if (renameat2(AT_FDCWD, staging->folder, AT_FDCWD, staging->destination, RENAME_EXCHANGE) ==
                0 ||
            (errno == EINVAL && replace_in_two_steps(staging)))
            return true;
    }
    return FAIL(error, "cannot move the pack to %s: %s", staging->destination, strerror(errno));
}

void staging_end(Staging *staging)
{
    if (staging->lock >= 0) {
        folder_remove(staging->folder);
        close(staging->lock);
    }
    free(staging->folder);
    free(staging->destination);
}
