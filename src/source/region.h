// Reading part of a layer in one blocking call, for commands that draw no frames.
#pragma once

#include "source/source.h"
#include "wavelet/stitch.h"

typedef struct {
    const Kernels *kernels;
    int32_t threads;
    const Weighting *weighting; // NULL for all the detail
} RegionOptions;

// Returns one plane per component, end to end: heights in metres, imagery as red, green and blue
// (0 to 255 once rounded and clamped), or a mask that is at least 0 where there is data.
// NULL on failure; the caller frees it.
float *region_read(const Source *source, LayerId layer, int32_t level, Rect samples,
                   const RegionOptions *options, Error *error);

// Heights or imagery, with NaN in the first plane where there is no data.
float *region_read_masked(const Source *source, LayerId layer, int32_t level, Rect samples,
                          const RegionOptions *options, Error *error);
