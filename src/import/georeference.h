// Settles where each input lies when it does not say, or says something impossible.
#pragma once

#include "import/input.h"
#include "locate/import_options.h"

// The best at the middle of the frames that also serve at the corners of some of them.
void georeference_choose_shifts(Atlas *atlas, const Frame *const *frames, size_t frame_count);
// Gives each DEM its final frame, and each CRS in the atlas its datum shift.
bool georeference_dems(Atlas *atlas, const Inputs *dems, const Inputs *pictures,
                       const ImportOptions *options, Error *error);
// Fails if a DEM has no place, or one that cannot be.
bool georeference_check(const Input *dem, const ImportOptions *options, Error *error);
bool georeference_pictures(const Inputs *pictures, const Frame *dem, const ImportOptions *options,
                           Error *error);
// For pictures that have no DEM: each needs a place of its own on the earth, and --crs is theirs.
bool georeference_photos(Atlas *atlas, const Inputs *photos, const ImportOptions *options,
                         Error *error);
