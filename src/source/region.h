// Reading part of a layer in one blocking call, for commands that draw no frames.
#pragma once

#include "source/source.h"
#include "wavelet/stitch.h"

typedef struct {
    const Kernels *kernels;
    int32_t threads;            // 0 for a caller that is itself one of many readers
    const Weighting *weighting; // NULL for all the detail
    // Leaves a picture pyramid's heights in the middle of their cells, as its imagery always is.
    bool as_cells;
    // A picture that cannot be had is left to its parent. For readers who will soon draw the same
    // ground, which reports it.
    bool lenient;
    const atomic_bool *cancelled; // or NULL
    int32_t *found_level;         // or NULL: is set to the finest level that had anything there
} RegionOptions;

// Returns one plane per component, end to end: heights in metres, imagery as red, green and blue
// (0 to 255 once rounded and clamped), or a mask that is at least 0 where there is data.
// NULL on failure; the caller frees it.
float *region_read(const Source *source, LayerId layer, int32_t level, Rect samples,
                   const RegionOptions *options, Error *error);

// Heights or imagery, with NaN in the first plane where there is no data.
float *region_read_masked(const Source *source, LayerId layer, int32_t level, Rect samples,
                          const RegionOptions *options, Error *error);

// The level of the heights whose samples are at most this far apart at a point; or else the finest.
int32_t region_level_for(const TerrainInfo *info, GridPoint point, double spacing_m);
// A layer's values at a point among its level-0 samples, from that level or the finest that has
// anything there. Heights are interpolated between the samples that have data; a colour is its
// pixel's own. They are NaN where there is no data.
bool region_sample(const Source *source, LayerId layer, GridPoint point, int32_t level,
                   float *values, Error *error);
// The same for a height. NaN over a void or beyond the ground.
bool region_height_m(const Source *source, GridPoint point, int32_t level, double *height_m,
                     Error *error);
