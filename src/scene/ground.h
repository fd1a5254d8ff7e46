// Questions about the ground that is being shown.
#pragma once

#include "scene/patch_set.h"

typedef struct {
    const TerrainInfo *info;
    const PatchSet *from, *to; // the first only in a fade; neither before the first scene
    float fade;
    double
        exaggeration; // as drawn: it follows the settings' with the fade, and the eye goes with it
} Ground;

typedef struct {
    Vec3 position; // as drawn
    double distance_m;
} Hit;

// From the stitched heights rather than the triangles, and before exaggeration. NaN beyond the
// terrain, over a void, or before the first scene.
double ground_height_m(const Ground *ground, GridPoint point);
// The same, but in a fade the higher of its two ends.
double ground_highest_m(const Ground *ground, GridPoint point);
// From the eye to the ground nearest below it, as drawn. 0 before the first scene.
double ground_clearance_m(const Ground *ground, const Camera *camera);
// Where a ray first meets it.
bool ground_pick(const Ground *ground, Vec3 from, Vec3 direction, Hit *hit);
