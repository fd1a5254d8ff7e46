#include "export/ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/numbers.h"

// Its standard input, output and error, and then the two files.
enum { DESCRIPTORS = 5, MOST_LOG_BYTES = 1 << 20, PIPE_BYTES = 1 << 20 };

void ffmpeg_add(Paths *words, const char *format, ...)
{
    char text[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    for (char *rest = text; rest;)
        LIST_PUSH(*words, text_format("%s", strsep(&rest, " ")));
}

// Each is first moved out of the way, since it may have the number that another is to get.
static int spawn(pid_t *process, char *const *words, const int given[DESCRIPTORS])
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    int moved[DESCRIPTORS];
    for (int i = 0; i < DESCRIPTORS; i++)
        if ((moved[i] = given[i] < 0 ? -1 : fcntl(given[i], F_DUPFD_CLOEXEC, DESCRIPTORS)) >= 0)
            posix_spawn_file_actions_adddup2(&actions, moved[i], i);
    const int cause = posix_spawnp(process, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    for (int i = 0; i < DESCRIPTORS; i++)
        if (moved[i] >= 0)
            close(moved[i]);
    return cause;
}

bool ffmpeg_start(Ffmpeg *ffmpeg, Paths *words, int output, int input, Error *error)
{
    Paths command = {0};
    ffmpeg_add(&command, "ffmpeg -hide_banner -nostdin -loglevel error -y");
    for (size_t i = 0; i < words->count; i++)
        LIST_PUSH(command, words->items[i]);
    LIST_PUSH(command, NULL);
    free(words->items);
    *words = (Paths){0};
    int channel[2] = {-1, -1};
    const int log = memfd_create("ffmpeg", MFD_CLOEXEC);
    pid_t process = 0;
    const int cause =
        log < 0 || pipe2(channel, O_CLOEXEC) != 0
            ? errno
            : spawn(&process, command.items, (int[]){channel[0], log, log, output, input});
    paths_free(&command);
    if (channel[0] >= 0)
        close(channel[0]);
    if (!cause) {
        fcntl(channel[1], F_SETPIPE_SZ, PIPE_BYTES);
        *ffmpeg = (Ffmpeg){process, channel[1], log};
        return true;
    }
    if (channel[1] >= 0)
        close(channel[1]);
    if (log >= 0)
        close(log);
    return cause == ENOENT
               ? FAIL(error, "video needs ffmpeg, which is not installed; run `sudo apt "
                             "install ffmpeg`, or give -o a folder for PNG frames")
               : FAIL(error, "cannot start ffmpeg: %s", strerror(cause));
}

bool ffmpeg_finish(Ffmpeg *ffmpeg, Bytes *printed, Error *error)
{
    close(ffmpeg->feed);
    int status = 0;
    while (waitpid(ffmpeg->process, &status, 0) < 0 && errno == EINTR)
        continue;
    char *log = NEW_ZEROED(char, MOST_LOG_BYTES + 1);
    const ssize_t size = pread(ffmpeg->log, log, MOST_LOG_BYTES, 0);
    close(ffmpeg->log);
    *ffmpeg = (Ffmpeg){0};
    // Some versions exit with 0 after failing to write the file's end, but none is silent about it.
    const bool ok = status == 0 && (printed || !strstr(log, "Error "));
    if (printed)
        bytes_append(printed, log, size > 0 ? (size_t)size + 1 : 1);
    if (!ok)
        error_set(error, STATUS_FAILED, "ffmpeg failed: %.*s",
                  WIFSIGNALED(status) || !*log ? 80 : (int)strcspn(log, "\n"),
                  WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                  : *log              ? log
                                      : "it gave no reason");
    free(log);
    return ok;
}

void ffmpeg_stop(Ffmpeg *ffmpeg)
{
    Error ignored;
    if (!ffmpeg->process)
        return;
    kill(ffmpeg->process, SIGKILL);
    ffmpeg_finish(ffmpeg, NULL, &ignored);
}

int nameless_file(const char *path, Error *error)
{
    char *name = text_format("%s.XXXXXX", path);
    const int file = mkostemp(name, O_CLOEXEC);
    if (file < 0)
        error_set(error, STATUS_FAILED, "cannot write %s: %s", path, strerror(errno));
    else
        unlink(name);
    free(name);
    return file;
}
