// Work in parts: N commands that share nothing but a folder, and one more that joins their results.
#pragma once

#include "base/options.h"

enum { MOST_PARTS = 100000 };

// As typed. Zero is none of them.
typedef struct {
    const char *part;
    bool join;
    int32_t slurm;
    Words sbatch; // the caller frees its items
} PartOptions;

typedef enum { WORK_WHOLE, WORK_PART, WORK_JOIN, WORK_SLURM } WorkMode;

typedef struct {
    WorkMode mode;
    int32_t number, count; // a part's number is from 1; for Slurm there is only a count
} Share;

OptionGroup part_options_group(PartOptions *options);
// `--part auto` reads the environment.
bool part_options_read(const PartOptions *options, Share *share, Error *error);
// A part's run of `total` equal items is [range[0], range[1]). It may be empty.
void share_range(Share share, int64_t total, int64_t range[2]);

// The folder beside an output where its parts are kept. The fingerprint stands for the inputs and
// options; parts that have another are not used.
typedef struct {
    char *folder;
    uint64_t fingerprint;
} Parts;

// Creates nothing.
Parts parts_of(const char *output, uint64_t fingerprint);
void parts_free(Parts *parts);
// A name in the folder for one of a part's own files, such as ".mp4". The caller frees it.
char *parts_file(const Parts *parts, Share share, const char *ending);

bool parts_is_done(const Parts *parts, Share share);
// Makes the folder, and withdraws the part if it was made before. Call it before writing.
bool parts_begin(const Parts *parts, Share share, Error *error);
// For whoever is waiting. Call it at most every second or so.
void parts_note_progress(const Parts *parts, Share share, double share_done);
// Call it once the part's files are whole.
bool parts_finish(const Parts *parts, Share share, Error *error);
// From 0 to 1, for any fingerprint. It is 1 only for a finished part.
double parts_progress(const Parts *parts, Share share);

// For a join: finds how many parts there are. It fails with the numbers of those that are missing,
// or that were made from other inputs or options.
bool parts_check(const Parts *parts, int32_t *count, Error *error);
// After a join. It leaves alone a folder that was not made for parts.
void parts_remove(const Parts *parts);
// Makes the folder. Fails if something else has its name.
bool parts_create(const Parts *parts, Error *error);
