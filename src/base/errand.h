// One piece of work on a thread of its own, for a caller that must not wait for it.
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    void (*run)(void *context);
    void (*wake)(void); // called on the errand's thread once it is done; may be NULL
    void *context;
    pthread_t thread;
    bool threaded;
    atomic_bool done; // all that `run` wrote may be read
} Errand;

// If there is no thread to be had, it runs before this returns.
void errand_start(Errand *errand, void (*run)(void *context), void *context, void (*wake)(void));
// Waits for it. Call this once, before the errand is freed.
void errand_join(Errand *errand);
