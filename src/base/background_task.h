// One piece of work on a thread of its own, for a caller that must not wait for it.
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    void (*run)(void *context);
    void (*wake)(void); // called on the task's thread once it is done; may be NULL
    void *context;
    pthread_t thread;
    bool threaded;
    atomic_bool done; // all that `run` wrote may be read
} BackgroundTask;

// If there is no thread to be had, it runs before this returns.
void background_task_start(BackgroundTask *task, void (*run)(void *context), void *context,
                           void (*wake)(void));
// Waits for it. Call this once, before the task is freed.
void background_task_join(BackgroundTask *task);
