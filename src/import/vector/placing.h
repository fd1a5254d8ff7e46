// From a layer's coordinates to longitude and latitude.
#pragma once

#include <ogr_api.h>
#include <ogr_srs_api.h>

#include "locate/overlay_request.h"

// Zero has nothing to free.
typedef struct {
    OGRCoordinateTransformationH transformation; // NULL if they are taken to be degrees as they are
    double unit_m;                               // of a projected CRS; else 0
} Placing;

bool placing_open(Placing *placing, OGRLayerH layer, const OverlayRequest *request, Error *error);
void placing_close(Placing *placing);
// Changes a geometry with straight edges in place. Long ones gain points, so that they keep their
// course, and none jumps at the date line. False if part of it has no place on the planet.
bool placing_apply(const Placing *placing, OGRGeometryH geometry, bool keep_edges);
