// Worker threads. A job belongs to one thread at a time: its submitter, then a worker, then
// whoever collects it from the mailbox.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Mailbox Mailbox;
typedef struct Pool Pool;

// Embed a Job as the first member of whatever the work needs.
typedef struct Job Job;
struct Job {
    void (*run)(Job *job, int32_t worker); // on a worker; `worker` counts from 0
    void (*finish)(Job *job);              // in mailbox_collect; may free or resubmit the job
    Job *next;
};

// `wake`, if not NULL, is called from a worker whenever a job arrives.
Mailbox *mailbox_create(void (*wake)(void));
void mailbox_destroy(Mailbox *mailbox);
// Returns as soon as a finished job waits, or after the timeout.
void mailbox_wait(Mailbox *mailbox, double timeout_s);
// Calls `finish` on every waiting job, and returns how many there were. If a job ran out of
// memory, the collecting thread does so here.
int32_t mailbox_collect(Mailbox *mailbox);

int32_t processor_count(void);

// It has fewer workers if the system allows no more.
// `background` workers give way to the process's other threads, such as a software rasteriser's.
Pool *pool_create(int32_t threads, bool background, Mailbox *finished);
// Runs what is queued, then ends the workers.
void pool_destroy(Pool *pool);
// How many workers have a job.
int32_t pool_busy(const Pool *pool);
// Urgent jobs run before all others; each kind runs in order.
void pool_submit(Pool *pool, Job *job, bool urgent);

// Calls `body` for each index in [0, count) on up to `threads` threads, and waits for them all.
typedef void LoopBody(void *context, int32_t index, int32_t worker);
void parallel_for(int32_t threads, int32_t count, LoopBody *body, void *context);
