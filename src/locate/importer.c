#include "locate/importer.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/files.h"

enum { MOST_NOTICE_BYTES = 64 << 10 };

// Starts a command line with the importer's path.
static Paths begin_command(const char *program)
{
    char *self = program ? NULL : realpath("/proc/self/exe", NULL);
    Paths command = {0};
    LIST_PUSH(command,
              self ? text_format("%.*s/" IMPORTER_NAME, (int)(strrchr(self, '/') - self), self)
                   : text_format("%s", program ? program : IMPORTER_NAME));
    free(self);
    return command;
}

bool importer_become(char *const *arguments, Error *error)
{
    Paths command = begin_command(NULL);
    for (; *arguments; arguments++)
        LIST_PUSH(command, text_format("%s", *arguments));
    LIST_PUSH(command, NULL);
    execvp(command.items[0], command.items);
    error_set(error, STATUS_FAILED, "cannot start the importer, %s: %s", command.items[0],
              strerror(errno));
    paths_free(&command);
    return false;
}

// The importer writes a line for each percentage done, and last its complaint with no line end.
static void listen_to(pid_t child, int channel, ImportWatch *watch, char *complaint, size_t room)
{
    size_t size = 0;
    for (bool told_to_stop = false;;) {
        if (watch && watch->cancelled && !told_to_stop)
            told_to_stop = kill(child, SIGTERM) == 0;
        if (poll(&(struct pollfd){.fd = channel, .events = POLLIN}, 1, 100) <= 0)
            continue;
        char next;
        const ssize_t got = read(channel, &next, 1);
        if (got == 0 || (got < 0 && errno != EINTR))
            return;
        if (got > 0 && next == '\n') {
            if (watch)
                watch->percent = (int)strtol(complaint, NULL, 10);
            size = 0;
        } else if (got > 0 && size + 1 < room) {
            complaint[size++] = next;
        }
        complaint[size] = '\0';
    }
}

static bool await(pid_t child, int channel, ImportWatch *watch, Error *error)
{
    char complaint[sizeof error->text] = "";
    listen_to(child, channel, watch, complaint, sizeof complaint);
    int status = 0;
    pid_t ended;
    while ((ended = waitpid(child, &status, 0)) < 0 && errno == EINTR)
        continue;
    if (ended < 0) // the library's host has taken its status
        return !*complaint || FAIL(error, "%s", complaint);
    if (WIFSIGNALED(status))
        return FAIL(error, "the importer was ended by a signal: %s", strsignal(WTERMSIG(status)));
    const int code = WEXITSTATUS(status);
    if (code != STATUS_DONE)
        error_set(error,
                  code == STATUS_USAGE || code == STATUS_INCOMPLETE || code == STATUS_NEEDS_HEIGHTS
                      ? (Status)code
                      : STATUS_FAILED,
                  "%s", *complaint ? complaint : "the importer failed");
    return code == STATUS_DONE;
}

// Of all that it printed, the notices; and not its progress.
static void pass_on_notices(int printed, const Listener *listener)
{
    static const char start[] = "terrawave: ";
    char *text = NEW(char, MOST_NOTICE_BYTES + 1), *rest = text;
    const ssize_t size = pread(printed, text, MOST_NOTICE_BYTES, 0);
    text[size > 0 ? size : 0] = '\0';
    for (const char *line; (line = strsep(&rest, "\r\n"));)
        if (strncmp(line, start, sizeof start - 1) == 0)
            listener_tell(listener, "%s", line + sizeof start - 1);
    free(text);
}

bool importer_run(const Words *arguments, ImportWatch *watch, Error *error)
{
    int channel[2];
    if (pipe2(channel, O_CLOEXEC) != 0)
        return FAIL(error, "cannot start the importer: %s", strerror(errno));
    Paths command = begin_command(watch ? watch->program : NULL);
    for (size_t i = 0; i < arguments->count; i++)
        LIST_PUSH(command, text_format("%s", arguments->items[i]));
    LIST_PUSH(command, NULL);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, channel[1], STDOUT_FILENO);
    const int printed = watch && watch->listener ? memfd_create("notices", MFD_CLOEXEC) : -1;
    if (printed >= 0)
        posix_spawn_file_actions_adddup2(&actions, printed, STDERR_FILENO);
    pid_t child;
    const int cause =
        posix_spawnp(&child, command.items[0], &actions, NULL, command.items, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(channel[1]);
    const bool ok =
        cause ? FAIL(error, "cannot start the importer, %s: %s", command.items[0], strerror(cause))
              : await(child, channel[0], watch, error);
    if (printed >= 0) {
        pass_on_notices(printed, watch->listener);
        close(printed);
    }
    close(channel[0]);
    paths_free(&command);
    return ok;
}
