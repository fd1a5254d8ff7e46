// One level of JPEG 2000's reversible 5/3 transform, in place, with mirrored borders.
//
// A transformed plane keeps its rows interleaved and has each row split in two: even rows hold
// LL then HL, and odd rows LH then HH.
#pragma once

#include "wavelet/kernels.h"

typedef enum { BAND_LL, BAND_HL, BAND_LH, BAND_HH } Band;

typedef struct {
    int32_t *samples;
    int32_t width, height, stride;
} IntPlane;

// `plane` starts on an even column and row of its raster.
void lifting_forward(const Kernels *kernels, IntPlane plane);
void lifting_inverse(const Kernels *kernels, IntPlane plane);

// Where one band lies within a transformed plane. A band of a thin plane can be empty.
IntPlane lifting_band(IntPlane plane, Band band);
