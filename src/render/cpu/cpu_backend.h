// The back end that draws on the processor, and needs no graphics library.
#pragma once

#include "render/backend.h"
#include "render/cpu/raster_kernels.h"

// Zero is the default.
typedef struct {
    int32_t threads;     // one for each core
    int32_t supersample; // 1
    VectorSet vectors;
    bool for_display; // keep the picture as cpu_backend_picture gives it
} CpuOptions;

// NULL if the processor lacks the vectors that are asked for.
RenderBackend *cpu_backend_create(const CpuOptions *options);
// Finishes the picture of a back end that is for display: opaque BGRA, top row first.
// Valid until the next draw or resize.
const uint8_t *cpu_backend_picture(RenderBackend *backend, int32_t *width, int32_t *height);
