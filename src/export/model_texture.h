// One picture of all the ground, as a model's texture.
#pragma once

#include "export/model.h"
#include "source/region.h"

// Imagery where there is some and height tints elsewhere, at the finest level that has at most
// `most_pixels` a side. The model's places are samples of the heights' level `reduce`.
bool model_add_texture(Model *model, const Source *source, int32_t reduce, int32_t most_pixels,
                       const RegionOptions *reading, Error *error);
