// One picture of a model's ground, as its texture.
#pragma once

#include "export/model.h"
#include "source/region.h"

// Imagery where there is some and height tints elsewhere, at the finest level that has at most
// `most_pixels` a side. The model's places count from the first of `samples`, which are of the
// heights' level `reduce`.
bool model_add_texture(Model *model, const Source *source, int32_t reduce, Rect samples,
                       int32_t most_pixels, const RegionOptions *reading, Error *error);
