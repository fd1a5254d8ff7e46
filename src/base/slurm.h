// Runs a command in parts on Slurm: a job array, and a join that waits for it. Arguments reach the
// jobs as arguments, never through a shell's parser.
#pragma once

#include "base/parts.h"

typedef struct {
    const char *command;    // of `terrawave`, which is the program beside this one
    char *const *arguments; // as typed after it, with --slurm N; they end with NULL
    const PartOptions *options;
    const Parts *parts; // the logs go there; it is removed on success
    bool needs_join;
    // Called several times a second, with how much of the parts is done. Returning false cancels
    // the jobs.
    bool (*report)(void *context, double share_done);
    void *context;
    Listener listener;
} SlurmJob;

// Submits the parts that are not done, and waits. A part that fails is reported with its log.
bool slurm_run(const SlurmJob *job, Error *error);
