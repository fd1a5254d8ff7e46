// Where the camera is looking, going by the index, so that it does not depend on what has arrived.
#pragma once

#include "lod/bounds.h"

typedef struct {
    GridPoint below; // the eye; it may be off the ground
    GridPoint focus; // where the line of sight meets the ground, or else the ground nearest the eye
    double distance_m; // to the focus
    double cell_m[2];  // across and down, at the ground nearest the eye
} LineOfSight;

LineOfSight line_of_sight(const TerrainIndex *index, const Camera *camera, double exaggeration);
// A magnifier of the usual size on screen, round a point that is this far from the camera.
Focus magnifier_at(const Grid *grid, const Camera *camera, GridPoint point, double distance_m);
