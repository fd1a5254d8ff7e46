// The classes of slope that avalanche bulletins go by, painted over a patch.
#pragma once

#include "scene/texture_patch.h"

enum { SLOPE_CLASSES = 4 };

typedef struct {
    double from_deg;
    Ink ink;
} SlopeClass;

extern const SlopeClass slope_classes[SLOPE_CLASSES];

// `rgb` is the patch's three planes. Slopes are true ones, whatever the exaggeration.
void tint_by_slope(const TexturePatch *patch, const LayerStitcher *heights, float *rgb);
