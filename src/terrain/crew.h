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
    Pool *readers; // wait for I/O
    Pool *workers; // compute
    atomic_ullong stage_us[STAGE_COUNT];
} Crew;

// Adds the time since `start_s` to a stage. Any thread may call.
static inline void crew_charge(Crew *crew, Stage stage, double start_s)
{
    crew->stage_us[stage] += (unsigned long long)((clock_now_s() - start_s) * 1e6);
}
