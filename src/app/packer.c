#include "app/packer.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/files.h"

static void free_command(Paths *command)
{
    for (size_t i = 0; i < command->count; i++)
        free(command->items[i]);
    free(command->items);
}

// Starts a command line with the packer's path.
static Paths begin_command(void)
{
    char *self = realpath("/proc/self/exe", NULL);
    Paths command = {0};
    LIST_PUSH(command,
              self ? text_format("%.*s/terrawave-pack", (int)(strrchr(self, '/') - self), self)
                   : text_format("terrawave-pack"));
    free(self);
    return command;
}

bool packer_become(char *const *arguments, Error *error)
{
    Paths command = begin_command();
    for (; *arguments; arguments++)
        LIST_PUSH(command, text_format("%s", *arguments));
    LIST_PUSH(command, NULL);
    execvp(command.items[0], command.items);
    error_set(error, STATUS_FAILED, "cannot start the packer, %s: %s", command.items[0],
              strerror(errno));
    free_command(&command);
    return false;
}

static bool await(pid_t child, int complaints, Error *error)
{
    char complaint[sizeof error->text];
    size_t size = 0;
    for (ssize_t got;
         (got = read(complaints, complaint + size, sizeof complaint - 1 - size)) != 0 &&
         (got > 0 || errno == EINTR);)
        size += got > 0 ? (size_t)got : 0;
    complaint[size] = '\0';
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (WIFSIGNALED(status))
        return FAIL(error, "the packer was ended by a signal: %s", strsignal(WTERMSIG(status)));
    if (WEXITSTATUS(status) != STATUS_DONE)
        error_set(error, WEXITSTATUS(status) == STATUS_USAGE ? STATUS_USAGE : STATUS_FAILED, "%s",
                  size ? complaint : "the packer failed");
    return WEXITSTATUS(status) == STATUS_DONE;
}

bool packer_run(const Words *arguments, Error *error)
{
    int channel[2];
    if (pipe2(channel, O_CLOEXEC) != 0)
        return FAIL(error, "cannot start the packer: %s", strerror(errno));
    Paths command = begin_command();
    for (size_t i = 0; i < arguments->count; i++)
        LIST_PUSH(command, text_format("%s", arguments->items[i]));
    LIST_PUSH(command, NULL);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, channel[1], STDOUT_FILENO);
    pid_t child;
    const int cause =
        posix_spawnp(&child, command.items[0], &actions, NULL, command.items, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(channel[1]);
    const bool ok =
        cause ? FAIL(error, "cannot start the packer, %s: %s", command.items[0], strerror(cause))
              : await(child, channel[0], error);
    close(channel[0]);
    free_command(&command);
    return ok;
}
