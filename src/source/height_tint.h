// The colours of ground that has no imagery.
#pragma once

#include "source/terrain_info.h"
#include "wavelet/kernels.h"

// Mixes the height tint, on the earth blue seas, green valleys and white summits, into three planes
// of colour by `shares`.
void height_tint(const Kernels *kernels, const TerrainInfo *info, const float *heights_m,
                 const float *shares, size_t count, float *rgb);
