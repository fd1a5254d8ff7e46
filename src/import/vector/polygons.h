// Polygons as paths and triangles, through GEOS.
#pragma once

#include <ogr_api.h>

#include "features/feature_set.h"

typedef struct Triangulator Triangulator;

Triangulator *triangulator_create(void);
void triangulator_destroy(Triangulator *triangulator);

// Adds a feature like `like` for the polygon, or several if it crosses itself and is mended. Its x
// and y are longitude and latitude. Returns false if nothing can be made of it.
bool triangulator_add(Triangulator *triangulator, OGRGeometryH polygon, const Feature *like,
                      FeatureSet *set);
