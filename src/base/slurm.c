#include "base/slurm.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "base/numbers.h"
#include "base/text_file.h"

#define SCRIPT_FILE "job.sh"

// Its arguments: the folder for logs, the number of parts or 0 to join, the program, the command,
// and the command's own.
static const char script[] = "#!/bin/sh\n"
                             "logs=$1 count=$2 program=$3 command=$4 part=$SLURM_ARRAY_TASK_ID\n"
                             "shift 4\n"
                             "[ \"$count\" != 0 ] || exec \"$program\" \"$command\" --join \"$@\" "
                             ">>\"$logs/join.log\" 2>&1\n"
                             "exec \"$program\" \"$command\" --part \"$part/$count\" \"$@\" "
                             ">>\"$logs/part-$part-of-$count.log\" 2>&1\n";

typedef struct {
    const SlurmJob *job;
    int32_t count;
    char *folder;       // absolute
    long array, join;   // job numbers, or 0
    bool *failure_told; // by part, from 0
    int32_t failures;
} Run;

// Takes over the command. Returns all that it printed, or NULL if it failed. The caller frees it.
static char *ask(Paths command, Error *error)
{
    LIST_PUSH(command, NULL);
    int channel[2] = {-1, -1}, status = 1;
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t settings;
    posix_spawn_file_actions_init(&actions);
    posix_spawnattr_init(&settings);
    // Ctrl+C must not end sbatch between submitting a job and giving its number.
    posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP);
    pid_t child = 0;
    int cause = pipe2(channel, O_CLOEXEC) == 0 ? 0 : errno;
    if (!cause) {
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        posix_spawn_file_actions_adddup2(&actions, channel[1], STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(&actions, channel[1], STDERR_FILENO);
        cause = posix_spawnp(&child, command.items[0], &actions, &settings, command.items, environ);
        close(channel[1]);
    }
    Bytes text = {0};
    for (ssize_t got = 1; !cause && got != 0 && (got > 0 || errno == EINTR);) {
        char piece[4096];
        if ((got = read(channel[0], piece, sizeof piece)) > 0)
            bytes_append(&text, piece, (size_t)got);
    }
    LIST_PUSH(text, 0);
    while (!cause && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (cause)
        error_set(error, STATUS_FAILED,
                  "cannot start %s: %s; --slurm needs Slurm's commands (slurm-client)",
                  command.items[0], strerror(cause));
    else if (status != 0)
        error_set(error, STATUS_FAILED, "%s failed: %s", command.items[0], (char *)text.items);
    close(channel[0]);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&settings);
    paths_free(&command);
    if (status != 0)
        free(text.items);
    return status == 0 ? (char *)text.items : NULL;
}

static void add(Paths *command, const char *word)
{
    LIST_PUSH(*command, text_format("%s", word));
}

static Share part_of(const Run *run, int32_t index)
{
    return (Share){WORK_PART, index + 1, run->count};
}

static bool is_option_named(const char *word, const char *name)
{
    return strncmp(word, name, strlen(name)) == 0 && strchr("=", word[strlen(name)]);
}

static void add_script_arguments(const Run *run, bool join, Paths *command)
{
    char *self = realpath("/proc/self/exe", NULL);
    LIST_PUSH(*command, text_format("%s/" SCRIPT_FILE, run->folder));
    add(command, run->folder);
    LIST_PUSH(*command, text_format("%d", join ? 0 : run->count));
    LIST_PUSH(*command,
              text_format("%.*sterrawave", self ? (int)(strrchr(self, '/') + 1 - self) : 0,
                          self ? self : ""));
    add(command, run->job->command);
    bool options_ended = false;
    for (char *const *word = run->job->arguments; *word; word++) {
        options_ended = options_ended || strcmp(*word, "--") == 0;
        if (options_ended ||
            !(is_option_named(*word, "--slurm") || is_option_named(*word, "--sbatch")))
            add(command, *word);
        else if (!strchr(*word, '=') && word[1])
            word++;
    }
    free(self);
}

// Slurm's own messages, such as of a time limit, join the log. It takes the name for a pattern, in
// which a percent sign is doubled and a backslash cannot be written. The caller frees it.
static char *output_option(const Run *run, bool join)
{
    if (strchr(run->folder, '\\'))
        return text_format("--output=/dev/null");
    Bytes folder = {0};
    for (const char *c = run->folder; *c; c++)
        bytes_append(&folder, *c == '%' ? "%%" : c, *c == '%' ? 2 : 1);
    LIST_PUSH(folder, 0);
    char *option =
        join ? text_format("--output=%s/join.log", (char *)folder.items)
             : text_format("--output=%s/part-%%a-of-%d.log", (char *)folder.items, run->count);
    free(folder.items);
    return option;
}

// Takes over `own`, an option that says what to run when; it may be NULL.
static bool submit(const Run *run, bool join, char *own, long *number, Error *error)
{
    Paths command = {0};
    add(&command, "sbatch");
    LIST_PUSH(command, text_format("--job-name=terrawave-%s", join ? "join" : run->job->command));
    for (size_t i = 0; i < run->job->options->sbatch.count; i++)
        add(&command, run->job->options->sbatch.items[i]);
    add(&command, "--parsable");
    add(&command, "--open-mode=append");
    LIST_PUSH(command, output_option(run, join));
    if (own)
        LIST_PUSH(command, own);
    if (join)
        add(&command, "--kill-on-invalid-dep=yes");
    add_script_arguments(run, join, &command);
    char *answer = ask(command, error), *cursor = answer;
    for (char *line; (line = text_next_line(&cursor));) // warnings may come with the number
        *number = strtol(line, NULL, 10) > 0 ? strtol(line, NULL, 10) : *number;
    const bool ok = answer && (*number > 0 || FAIL(error, "sbatch gave no job number"));
    free(answer);
    return ok;
}

// "--array=1-3,7" for the parts that are not done, which are cleared; NULL if there are none.
static char *list_unfinished(const Run *run)
{
    char *list = NULL;
    Error ignored;
    for (int32_t first = 0, end; first < run->count; first = end + 1) {
        for (end = first; end < run->count && !parts_is_done(run->job->parts, part_of(run, end));
             end++)
            parts_begin(run->job->parts, part_of(run, end), &ignored);
        if (end == first)
            continue;
        char *longer =
            text_format("%s%s%d-%d", list ? list : "--array=", list ? "," : "", first + 1, end);
        free(list);
        list = longer;
    }
    return list;
}

static bool submit_all(Run *run, Error *error)
{
    char *path = text_format("%s/" SCRIPT_FILE, run->folder), *array = NULL;
    const bool ok =
        file_write(path, script, strlen(script), error) &&
        (!(array = list_unfinished(run)) || submit(run, false, array, &run->array, error)) &&
        (!run->job->needs_join ||
         submit(run, true, run->array ? text_format("--dependency=afterok:%ld", run->array) : NULL,
                &run->join, error));
    free(path);
    if (ok && run->array)
        listener_tell(&run->job->listener, "the parts are Slurm job %ld, with logs in %s",
                      run->array, run->job->parts->folder);
    return ok;
}

static void cancel(const Run *run)
{
    for (int32_t i = 0; i < 2; i++) {
        Paths command = {0};
        Error ignored;
        if (!(i ? run->array : run->join))
            continue;
        add(&command, "scancel");
        LIST_PUSH(command, text_format("%ld", i ? run->array : run->join));
        free(ask(command, &ignored));
    }
}

// Takes over the log's path.
static void describe_failure(const char *what, const char *state, char *log, Error *error)
{
    Error ignored;
    char *text = text_file_read(log, 1 << 26, &ignored), *cursor = text;
    const char *last = "it is empty";
    for (char *line; (line = text_next_line(&cursor));)
        last = *line ? line : last;
    error_set(error, STATUS_FAILED, "%s failed (%s); its log is %s: %s", what, state, log, last);
    free(text);
    free(log);
}

static void note_failure(Run *run, int32_t index, const char *state)
{
    if (run->failure_told[index])
        return;
    run->failure_told[index] = true;
    Error failure;
    char *what = text_format("part %d of %d", index + 1, run->count);
    describe_failure(what, state, parts_file(run->job->parts, part_of(run, index), ".log"),
                     &failure);
    free(what);
    if (++run->failures <= 10) // the rest most likely have the same cause
        listener_tell(&run->job->listener, "%s", failure.text);
}

static bool has_ended(const char *state)
{
    static const char *const ends[] = {"COMPLETED", "FAILED",    "CANCELLED",
                                       "TIMEOUT",   "NODE_FAIL", "BOOT_FAIL",
                                       "DEADLINE",  "PREEMPTED", "OUT_OF_MEMORY"};
    for (size_t i = 0; i < COUNT_OF(ends); i++)
        if (strcmp(state, ends[i]) == 0)
            return true;
    return false;
}

// What the queue shows. Slurm forgets a job some minutes after its end.
typedef struct {
    bool parts_live, join_live;
    char join_state[32];
} Queue;

static bool look_at_queue(Run *run, Queue *queue, Error *error)
{
    Paths command = {0};
    for (const char *const *word =
             (const char *const[]){"squeue", "--me", "--noheader", "--array", "--all",
                                   "--states=all", "--format=%F %K %T", NULL};
         *word; word++)
        add(&command, *word);
    char *answer = ask(command, error), *cursor = answer;
    *queue = (Queue){.join_state = "no longer in the queue"};
    for (char *line; (line = text_next_line(&cursor));) {
        char *rest;
        const long job = strtol(line, &rest, 10), task = strtol(rest, NULL, 10);
        const char *state = strrchr(line, ' ') ? strrchr(line, ' ') + 1 : "";
        if (job && job == run->join) {
            queue->join_live = !has_ended(state);
            snprintf(queue->join_state, sizeof queue->join_state, "%s", state);
        } else if (job && job == run->array && !has_ended(state)) {
            queue->parts_live = true;
        } else if (job && job == run->array && task >= 1 && task <= run->count &&
                   strcmp(state, "COMPLETED") != 0) {
            note_failure(run, (int32_t)task - 1, state);
        }
    }
    free(answer);
    return answer != NULL;
}

static double measure_progress(const Run *run)
{
    double sum = 0;
    for (int32_t i = 0; i < run->count; i++)
        sum += parts_progress(run->job->parts, part_of(run, i));
    return sum / run->count;
}

// Returns false if it was told to stop.
static bool pause_for(const Run *run, double duration_s, double share_done)
{
    const double end_s = clock_now_s() + duration_s;
    while (run->job->report(run->job->context, share_done)) {
        if (clock_now_s() >= end_s)
            return true;
        clock_sleep_s(0.1);
    }
    return false;
}

static bool await_jobs(Run *run, Queue *queue, Error *error)
{
    // A controller that does not answer for a while is usually just busy, or restarting.
    const double patience_s = 600, start_s = clock_now_s();
    double answered_s = start_s, done = 0;
    do {
        // Short jobs are followed closely, and long ones without burdening the controller.
        if (!pause_for(run, clamp((clock_now_s() - start_s) / 20, 0.5, 20), done))
            return FAIL(error,
                        "interrupted; the jobs are cancelled, and finished work is kept in %s",
                        run->job->parts->folder);
        if (look_at_queue(run, queue, error))
            answered_s = clock_now_s();
        else if (clock_now_s() - answered_s > patience_s)
            return false;
        else
            queue->parts_live = true;
        done = fmax(done, measure_progress(run));
    } while (queue->parts_live || (queue->join_live && !run->failures));
    return true;
}

static bool judge_outcome(Run *run, const Queue *queue, Error *error)
{
    char *path = text_format("%s/" SCRIPT_FILE, run->folder);
    // A join that succeeds removes the folder.
    const bool joined =
        run->join && (strcmp(queue->join_state, "COMPLETED") == 0 || !file_exists(path));
    free(path);
    if (joined)
        return true;
    for (int32_t i = 0; i < run->count; i++)
        if (parts_progress(run->job->parts, part_of(run, i)) < 1)
            note_failure(run, i, "it left no result");
    if (run->failures)
        return FAIL(error, "%d of %d parts failed; the same command does only what is left",
                    run->failures, run->count);
    if (run->join)
        describe_failure("the join", queue->join_state,
                         text_format("%s/join.log", run->job->parts->folder), error);
    return !run->join;
}

bool slurm_run(const SlurmJob *job, Error *error)
{
    if (!parts_create(job->parts, error))
        return false;
    Run run = {
        .job = job, .count = job->options->slurm, .folder = realpath(job->parts->folder, NULL)};
    if (!run.folder)
        return FAIL(error, "cannot read %s: %s", job->parts->folder, strerror(errno));
    run.failure_told = NEW_ZEROED(bool, run.count);
    Queue queue = {0};
    const bool ok = submit_all(&run, error) && await_jobs(&run, &queue, error) &&
                    judge_outcome(&run, &queue, error);
    if (ok) {
        job->report(job->context, 1);
        parts_remove(job->parts);
    } else {
        cancel(&run);
    }
    free(run.folder);
    free(run.failure_told);
    return ok;
}
