// A set of features laid on one terrain.
#pragma once

#include "features/feature_set.h"
#include "geo/site.h"

// Zero is empty.
typedef struct {
    FeatureSet set;
    uint32_t ink; // in place of the features' own; or 0
    Site *sites;  // of each vertex, once it is laid
} MapLayer;

// Finds the sites. Fails if all of it lies off the terrain.
bool map_layer_lay(MapLayer *layer, const Grid *grid, Error *error);
void map_layer_free(MapLayer *layer);

// The vertices of all a feature's paths, which lie end to end.
Slice feature_vertices(const FeatureSet *set, const Feature *feature);
// A site amid some, and how far the furthest is from it.
Site sites_bound(Locator *locator, const Site *sites, size_t count, double *radius_m);

// Where a building's walls start and end, from the ground under each of its vertices.
typedef struct {
    double foot_m, roof_m; // NaN if none has ground
} BuildingHeights;

BuildingHeights building_heights(const Feature *building, const double *ground_m, size_t count);
