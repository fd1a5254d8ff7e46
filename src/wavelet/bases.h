// Real-valued wavelet transforms for the mesher: the pack's 5/3, and Chui and Wang's B-spline
// wavelets of orders 1 to 4, with mirrored borders.
//
// A level's approximation is a plane of B-spline coefficients. One step of analysis interleaves the
// next level's at even rows and columns, and wavelet coefficients at the rest.
#pragma once

#include "base/rect.h"

typedef enum {
    BASIS_5_3,
    BASIS_HAAR,
    BASIS_LINEAR,
    BASIS_QUADRATIC,
    BASIS_CUBIC,
    BASIS_COUNT
} Basis;

typedef struct {
    int32_t width, height;
    float *values; // free() releases it
} FloatPlane;

// Each of these takes over its plane, and returns another.

// The coefficients whose spline passes through these samples.
FloatPlane basis_interpolate(Basis basis, FloatPlane samples);
// The spline of a level's coefficients, at that level's vertices: every 2^level samples.
FloatPlane basis_evaluate(Basis basis, int32_t level, FloatPlane coefficients);
// Haar and quadratic wavelets come in pairs, so for them an odd side grows by one.
FloatPlane basis_analyse(Basis basis, FloatPlane coefficients);
FloatPlane basis_synthesise(Basis basis, FloatPlane interleaved);

// The squared norm, over level-0 samples along one axis, of the function that an even or odd
// coefficient stands for when this level is analysed.
double basis_energy(Basis basis, int32_t level, bool odd);
// The level-0 sample in the middle of that function.
double basis_centre(Basis basis, int32_t level, int32_t index);
