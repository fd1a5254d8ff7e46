// Where a ray meets the ground that is being shown.
#pragma once

#include "terrain/terrain.h"

typedef struct {
    Vec3 position; // as drawn
    double distance_m;
} Hit;

bool terrain_pick(const Terrain *terrain, const Manifest *manifest, double exaggeration, Vec3 from,
                  Vec3 direction, Hit *hit);
