// The first stage for shapes: a chunk's triangles into its bins.
#pragma once

#include "render/cpu/pass.h"

void bin_shapes(const Pass *pass, Chunk *chunk);
