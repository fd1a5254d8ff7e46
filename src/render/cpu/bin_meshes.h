// The first stage for meshes: a chunk's triangles onto the screen, and into its bins.
#pragma once

#include "render/cpu/raster_kernels.h"

// A thread's working memory. Zero is empty.
typedef struct {
    LIST(float) projected, fields;
    LIST(int32_t) beyond;
    LIST(uint32_t) indices, fans, front;
} Binner;

void bin_meshes(const Pass *pass, const RasterKernels *kernels, Binner *binner, Chunk *chunk);
void binner_free(Binner *binner);
