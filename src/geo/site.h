// A place that is known both on the planet and on a terrain's grid.
#pragma once

#include "geo/grid.h"

typedef struct {
    Vec3 up;
    GridPoint point; // NaN if it lies far from the terrain
} Site;

// Finds sites, quickly if each is near the last. One thread uses it.
typedef struct {
    const Grid *grid;
    Vec3 centre;  // the terrain's up
    double reach; // the longest chord from that to any other of its ups
    Site anchor;
    Vec3 origin, per_metre[2]; // of the grid's x and y, round the anchor
} Locator;

Locator locator_make(const Grid *grid);
Site locator_find(Locator *locator, Vec3 up);
// Conservative: whether any of the terrain is within `radius_m`.
bool locator_is_near(const Locator *locator, Vec3 up, double radius_m);

// `share` of the way along a line that is straight on the grid, and goes the short way round.
Site site_between(Locator *locator, Site from, Site to, double share);
// Whether it is within the terrain's edges, though perhaps over a void.
bool site_is_inside(const Grid *grid, Site site);
