#include "import/work_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/files.h"

#define PREFIX "work-"
// Work done in parts may have taken days, and only a finished pack removes it.
#define SHARED_FILE "shared"

static bool create(WorkFolder *work, const Parts *parts, Error *error)
{
    *work = (WorkFolder){
        text_format("%s/" PREFIX "%016llx", parts->folder, (unsigned long long)parts->fingerprint),
        -1};
    return parts_create(parts, error) && folder_create(work->path, error);
}

bool work_folder_share(WorkFolder *work, const Parts *parts, Error *error)
{
    if (!create(work, parts, error))
        return false;
    char *path = text_format("%s/" SHARED_FILE, work->path);
    const int mark = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    const bool ok = mark >= 0 || FAIL(error, "cannot write %s: %s", path, strerror(errno));
    if (ok)
        close(mark);
    free(path);
    return ok;
}

// -1 if another process has it. Some shared file systems have no locks, and then anyone may.
static int lock_folder(const char *path)
{
    const int lock = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (lock < 0 || flock(lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return lock;
    close(lock);
    return -1;
}

static bool is_shared(int folder)
{
    return faccessat(folder, SHARED_FILE, F_OK, 0) == 0;
}

static void remove_other_work(const Parts *parts)
{
    DIR *folder = opendir(parts->folder);
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        char *path = text_format("%s/%s", parts->folder, item->d_name);
        const int lock =
            strncmp(item->d_name, PREFIX, strlen(PREFIX)) == 0 ? lock_folder(path) : -1;
        if (lock >= 0 && !is_shared(lock))
            folder_remove(path);
        if (lock >= 0)
            close(lock);
        free(path);
    }
    if (folder)
        closedir(folder);
}

// Returns whether any coded unit is there.
static bool remove_unfinished_files(const WorkFolder *work)
{
    bool any_unit = false;
    DIR *folder = opendir(work->path);
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        if (path_has_extension(item->d_name, ".tmp"))
            unlinkat(dirfd(folder), item->d_name, 0);
        else
            any_unit =
                any_unit || strstr(item->d_name, "height-") || strstr(item->d_name, "imagery-");
    }
    if (folder)
        closedir(folder);
    return any_unit;
}

bool work_folder_take(WorkFolder *work, const Parts *parts, Error *error)
{
    if (!create(work, parts, error))
        return false;
    if ((work->lock = lock_folder(work->path)) < 0) {
        work_folder_close(work);
        return true;
    }
    // A file system with no locks cannot tell this folder from the others.
    const int again = lock_folder(work->path);
    if (again < 0)
        remove_other_work(parts);
    else
        close(again);
    remove_unfinished_files(work);
    return true;
}

bool work_folder_keep_if_useful(const WorkFolder *work, const Parts *parts)
{
    if (!work->path || work->lock < 0)
        return false;
    if (remove_unfinished_files(work) || is_shared(work->lock))
        return true;
    folder_remove(work->path);
    bool others = false;
    DIR *folder = opendir(parts->folder);
    for (const struct dirent *item; folder && (item = readdir(folder));)
        others = others || strncmp(item->d_name, PREFIX, strlen(PREFIX)) == 0;
    if (folder)
        closedir(folder);
    if (!others)
        parts_remove(parts);
    return false;
}

void work_folder_close(WorkFolder *work)
{
    if (work->path && work->lock >= 0)
        close(work->lock);
    free(work->path);
    *work = (WorkFolder){0};
}
