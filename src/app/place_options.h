// The options that aim the camera at a place.
#pragma once

#include "base/options.h"
#include "engine/look_at.h"
#include "locate/geocoder.h"

typedef struct {
    const char *look_at, *place;
    bool is_found;
    Target target;
} PlaceOptions;

OptionGroup place_options_group(PlaceOptions *options);
// How many of them were given.
int32_t place_options_count(const PlaceOptions *options);
// Sets the target, if one of them was given. It may wait for a server.
bool place_options_find(PlaceOptions *options, const TerrainRequest *request, Error *error);
// From far enough to see all of it.
Target place_target(const Place *place);
