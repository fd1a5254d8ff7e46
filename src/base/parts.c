#include "base/parts.h"

#include <dirent.h>
#include <unistd.h>

#include "base/files.h"
#include "base/numbers.h"
#include "base/text_file.h"

// Its presence shows that a folder is ours to remove.
#define LABEL_FILE "README.terrawave"
#define DONE ".done"
#define PROGRESS ".progress"

static const Option table[] = {
    {"--part", OPTION_TEXT, offsetof(PartOptions, part), "I/N|auto",
     "do share I of N; auto reads a Slurm array's or MPI's rank", 0, 0},
    {"--join", OPTION_FLAG, offsetof(PartOptions, join), NULL, "finish from the parts", 0, 0},
    {"--slurm", OPTION_WHOLE, offsetof(PartOptions, slurm), "N",
     "submit N parts and the join to Slurm, and wait", 1, MOST_PARTS},
    {"--sbatch", OPTION_EACH, offsetof(PartOptions, sbatch), "OPTION",
     "passed to sbatch, as in --sbatch=--time=90; may be repeated", 0, 0},
    {0},
};

OptionGroup part_options_group(PartOptions *options)
{
    return (OptionGroup){"Work in parts", table, options, NULL};
}

// NaN if it is not set to a number.
static double variable(const char *name)
{
    const char *text = getenv(name);
    double value;
    return text && parse_numbers(text, ',', 1, &value) ? value : NAN;
}

static bool read_rank(double numbers[2], Error *error)
{
    static const char *const ranks[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                           {"PMI_RANK", "PMI_SIZE"},
                                           {"SLURM_PROCID", "SLURM_NTASKS"}};
    const double task = variable("SLURM_ARRAY_TASK_ID"), first = variable("SLURM_ARRAY_TASK_MIN"),
                 last = variable("SLURM_ARRAY_TASK_MAX"),
                 count = variable("SLURM_ARRAY_TASK_COUNT");
    if (!isnan(task + first + count)) {
        const double step = fmax(variable("SLURM_ARRAY_TASK_STEP"), 1);
        numbers[0] = (task - first) / step + 1;
        numbers[1] = count;
        return isnan(last) || (last - first) / step + 1 == count ||
               FAIL_USAGE(error, "--part auto needs a Slurm array with no gaps; give --part "
                                 "$SLURM_ARRAY_TASK_ID/N instead");
    }
    for (size_t i = 0; i < COUNT_OF(ranks); i++) {
        numbers[0] = variable(ranks[i][0]) + 1;
        numbers[1] = variable(ranks[i][1]);
        if (!isnan(numbers[0] + numbers[1]))
            return true;
    }
    return FAIL_USAGE(error,
                      "--part auto found no Slurm array task and no MPI rank; give --part I/N");
}

bool part_options_read(const PartOptions *options, Share *share, Error *error)
{
    *share = (Share){options->join    ? WORK_JOIN
                     : options->slurm ? WORK_SLURM
                                      : WORK_WHOLE,
                     1, max_i32(options->slurm, 1)};
    if ((options->part != NULL) + options->join + (options->slurm != 0) > 1)
        return FAIL_USAGE(error, "give only one of --part, --join and --slurm");
    if (options->sbatch.count && !options->slurm)
        return FAIL_USAGE(error, "--sbatch needs --slurm N");
    if (!options->part)
        return true;
    double n[2] = {0};
    const bool automatic = strcmp(options->part, "auto") == 0;
    if (automatic && !read_rank(n, error))
        return false;
    if ((!automatic && !parse_numbers(options->part, '/', 2, n)) || n[0] != floor(n[0]) ||
        n[1] != floor(n[1]) || n[0] < 1 || n[0] > n[1] || n[1] > MOST_PARTS)
        return FAIL_USAGE(error, "--part takes I/N, with I from 1 to N and N at most %d, not '%s'",
                          MOST_PARTS, options->part);
    *share = (Share){WORK_PART, (int32_t)n[0], (int32_t)n[1]};
    return true;
}

void share_range(Share share, int64_t total, int64_t range[2])
{
    range[0] = total * (share.number - 1) / share.count;
    range[1] = total * share.number / share.count;
}

Parts parts_of(const char *output, uint64_t fingerprint)
{
    size_t length = strlen(output);
    while (length > 1 && output[length - 1] == '/')
        length--;
    return (Parts){text_format("%.*s.parts", (int)length, output), fingerprint};
}

void parts_free(Parts *parts)
{
    free(parts->folder);
    parts->folder = NULL;
}

char *parts_file(const Parts *parts, Share share, const char *ending)
{
    return text_format("%s/part-%d-of-%d%s", parts->folder, share.number, share.count, ending);
}

// NULL if there is no such note. The caller frees it.
static char *read_note(const Parts *parts, Share share, const char *ending)
{
    Error ignored;
    char *path = parts_file(parts, share, ending), *text = text_file_read(path, 256, &ignored);
    free(path);
    return text;
}

// Takes over the text.
static bool write_note(const Parts *parts, Share share, const char *ending, char *text,
                       Error *error)
{
    char *path = parts_file(parts, share, ending);
    const bool ok = file_write(path, text, strlen(text), error);
    free(path);
    free(text);
    return ok;
}

typedef enum { PART_MISSING, PART_FOREIGN, PART_DONE } PartState;

static PartState state_of(const Parts *parts, Share share)
{
    char *note = read_note(parts, share, DONE);
    const PartState state = !note || !*note                                  ? PART_MISSING
                            : strtoull(note, NULL, 16) == parts->fingerprint ? PART_DONE
                                                                             : PART_FOREIGN;
    free(note);
    return state;
}

bool parts_is_done(const Parts *parts, Share share)
{
    return state_of(parts, share) == PART_DONE;
}

static bool is_ours(const Parts *parts)
{
    char *label = text_format("%s/" LABEL_FILE, parts->folder);
    const bool found = file_exists(label);
    free(label);
    return found;
}

// Another part may be writing the label just now, under a name that starts with it.
static bool holds_other_files(const Parts *parts)
{
    DIR *folder = opendir(parts->folder);
    bool found = false;
    for (const struct dirent *item; folder && !found && (item = readdir(folder));)
        found = item->d_name[0] != '.' && !strstr(item->d_name, LABEL_FILE);
    if (folder)
        closedir(folder);
    return found;
}

bool parts_create(const Parts *parts, Error *error)
{
    static const char text[] =
        "Unfinished work of terrawave. Removing this folder loses nothing else.\n";
    if (is_ours(parts))
        return true;
    if (holds_other_files(parts) && !is_ours(parts))
        return FAIL(error, "%s is in the way of the parts; move it, or choose another -o",
                    parts->folder);
    char *label = text_format("%s/" LABEL_FILE, parts->folder);
    const bool ok = folder_create(parts->folder, error) &&
                    (file_write(label, text, strlen(text), error) || is_ours(parts));
    free(label);
    return ok;
}

bool parts_begin(const Parts *parts, Share share, Error *error)
{
    for (const char *const *ending = (const char *const[]){DONE, PROGRESS, NULL}; *ending;
         ending++) {
        char *path = parts_file(parts, share, *ending);
        unlink(path);
        free(path);
    }
    return parts_create(parts, error);
}

void parts_note_progress(const Parts *parts, Share share, double share_done)
{
    Error ignored;
    write_note(parts, share, PROGRESS, text_format("%d\n", (int)(1000 * share_done)), &ignored);
}

bool parts_finish(const Parts *parts, Share share, Error *error)
{
    return write_note(parts, share, DONE,
                      text_format("%016llx\n", (unsigned long long)parts->fingerprint), error);
}

double parts_progress(const Parts *parts, Share share)
{
    if (state_of(parts, share) != PART_MISSING)
        return 1;
    char *note = read_note(parts, share, PROGRESS);
    const double thousandths = note ? (double)strtol(note, NULL, 10) : 0;
    free(note);
    return clamp(thousandths, 0, 999) / 1000;
}

// Adds "2, 5-9" and so on for the parts that are in a state. Returns how many there are.
static int32_t list_parts(const PartState *states, int32_t count, PartState wanted, Error *list)
{
    enum { MOST_RUNS = 40 };
    int32_t found = 0, runs = 0;
    *list = (Error){0};
    for (int32_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && states[end] == states[first];)
            end++;
        if (states[first] != wanted)
            continue;
        found += end - first;
        char *tail = list->text + strlen(list->text);
        const size_t room = sizeof list->text - strlen(list->text);
        if (++runs > MOST_RUNS)
            snprintf(tail, room, "%s", runs == MOST_RUNS + 1 ? " and more" : "");
        else if (end - first == 1)
            snprintf(tail, room, "%s%d", runs > 1 ? ", " : "", end);
        else
            snprintf(tail, room, "%s%d%s%d", runs > 1 ? ", " : "", first + 1,
                     end - first == 2 ? ", " : "-", end);
    }
    return found;
}

// Returns the share of them that are done, and says in `error` what is wrong if that is not all.
static double check_count(const Parts *parts, int32_t count, Error *error)
{
    PartState *states = NEW(PartState, count);
    for (int32_t i = 0; i < count; i++)
        states[i] = state_of(parts, (Share){WORK_PART, i + 1, count});
    Error missing, foreign;
    const int32_t absent = list_parts(states, count, PART_MISSING, &missing),
                  stale = list_parts(states, count, PART_FOREIGN, &foreign);
    free(states);
    if (stale)
        error_set(error, STATUS_FAILED,
                  "part%s %s of %d %s made from other inputs or options; give every part and the "
                  "join the same arguments",
                  stale > 1 ? "s" : "", foreign.text, count, stale > 1 ? "were" : "was");
    else if (absent)
        error_set(error, STATUS_FAILED, "part%s %s of %d %s missing from %s; run %s, then join",
                  absent > 1 ? "s" : "", missing.text, count, absent > 1 ? "are" : "is",
                  parts->folder, absent > 1 ? "them" : "it");
    return (double)(count - absent - stale) / count;
}

bool parts_check(const Parts *parts, int32_t *count, Error *error)
{
    // The work may have been cut up in more than one way. The most complete one is meant.
    bool *tried = NEW_ZEROED(bool, MOST_PARTS + 1);
    double best = -1;
    error_set(error, STATUS_FAILED,
              "there are no finished parts in %s; run --part I/N for each I first", parts->folder);
    DIR *folder = opendir(parts->folder);
    for (const struct dirent *item; folder && best < 1 && (item = readdir(folder));) {
        const char *of = strstr(item->d_name, "-of-");
        const long total = of && path_has_extension(of, DONE) ? strtol(of + 4, NULL, 10) : 0;
        if (total < 1 || total > MOST_PARTS || tried[total])
            continue;
        tried[total] = true;
        Error problem = {0};
        const double done = check_count(parts, (int32_t)total, &problem);
        if (done > best) {
            best = done;
            *count = (int32_t)total;
            *error = problem;
        }
    }
    if (folder)
        closedir(folder);
    free(tried);
    return best == 1;
}

void parts_remove(const Parts *parts)
{
    if (is_ours(parts))
        folder_remove(parts->folder);
}
