// The options that aim the camera at a place.
#pragma once

#include "base/options.h"
#include "engine/look_at.h"

typedef struct {
    const char *look_at;
} PlaceOptions;

OptionGroup place_options_group(PlaceOptions *options);
// How many of them were given.
int32_t place_options_count(const PlaceOptions *options);
bool place_options_check(const PlaceOptions *options, Error *error);
// One of them was given.
bool place_options_pose(const PlaceOptions *options, const Source *source, double exaggeration,
                        Pose *pose, Error *error);
