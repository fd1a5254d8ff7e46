// The workers, and the time that they have spent.
#pragma once

#include <stdatomic.h>

#include "base/clock.h"
#include "base/jobs.h"
#include "wavelet/kernels.h"

typedef enum {
    STAGE_PLAN,
    STAGE_FETCH,
    STAGE_DECODE,
    STAGE_STITCH,
    STAGE_MESH,
    STAGE_UPLOAD,
    STAGE_DRAW,
    STAGE_COUNT
} Stage;

typedef struct {
    const Kernels *kernels;
    Mailbox *finished;
    Pool *readers;   // wait for I/O
    Pool *computers; // compute
    atomic_ullong stage_us[STAGE_COUNT];
} Workers;

// Adds the time since `start_s` to a stage. Any thread may call.
static inline void workers_charge(Workers *workers, Stage stage, double start_s)
{
    workers->stage_us[stage] += (unsigned long long)((clock_now_s() - start_s) * 1e6);
}
