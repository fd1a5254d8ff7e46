// OpenStreetMap extracts. Unless --where chooses, they give their peaks, places and buildings.
#pragma once

#include <gdal.h>

#include "import/vector/fields.h"

#define OSM_CREDIT "\u00a9 OpenStreetMap contributors"

// Before opening: has the driver make fields of the usual tags, and of those that the request
// names.
void osm_configure(const OverlayRequest *request);
// After it: spares the driver the layers that will not be shown.
void osm_choose_layers(GDALDatasetH dataset, const OverlayRequest *request);
// Adds what the tags say. Returns whether the feature is one that shows without --where.
bool osm_describe(OGRFeatureH feature, bool is_point, Look *look);
