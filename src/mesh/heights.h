// A grid of heights in memory, as the meshers of whole rasters take it.
#pragma once

#include "base/numbers.h"
#include "mesh/quadtree.h"

typedef struct {
    int32_t width, height; // at least 2 each
    const float *metres;   // finite everywhere, under voids too
    const uint8_t *voids;  // not 0 where there is no ground; NULL if there is none such
} Heights;

static inline MeshPoint heights_last(const Heights *heights)
{
    return (MeshPoint){heights->width - 1, heights->height - 1};
}

static inline float heights_at(const Heights *heights, MeshPoint point)
{
    return heights->metres[at(point.x, point.y, heights->width)];
}

static inline bool heights_is_void(const Heights *heights, MeshPoint point)
{
    return heights->voids && heights->voids[at(point.x, point.y, heights->width)];
}
