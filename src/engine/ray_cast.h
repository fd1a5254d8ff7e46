// Where a ray meets a source's own heights, whatever is being shown. It reads only what the ray
// comes near, and waits for that. One thread at a time uses a caster.
#pragma once

#include "source/source.h"

typedef struct RayCaster RayCaster;

// The source must outlive it.
RayCaster *ray_caster_create(const Source *source);
// NULL is allowed.
void ray_caster_destroy(RayCaster *caster);

// Positions are as drawn, and the direction is a unit long. Only ground that the ray comes down on
// counts. The distance is infinity if there is none.
bool ray_cast(RayCaster *caster, Vec3 from, Vec3 direction, double exaggeration, double *distance_m,
              Error *error);
