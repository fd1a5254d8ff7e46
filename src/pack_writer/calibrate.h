// Turns a quality into a quantiser step for the imagery at hand.
//
// JPEG's error at a given quality varies by ten decibels with the picture, so no fixed step is
// always as good. Samples of the imagery are coded both ways, and the step is the largest at which
// our error, in luma and in colour, stays below JPEG's.
#pragma once

#include "pack_writer/raster.h"
#include "wavelet/kernels.h"

// `origin` is where the source picture's own first pixel lies, which is where JPEG's blocks would
// start.
bool calibrate_step(const Kernels *kernels, const Raster *imagery, const int32_t origin[2],
                    int32_t quality, int32_t threads, double *step, Error *error);
