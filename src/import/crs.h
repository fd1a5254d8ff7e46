// Coordinate systems: their body, their units, and the one way from each to latitude and longitude.
#pragma once

#include <ogr_srs_api.h>

#include "base/error.h"
#include "base/memory.h"
#include "geo/body.h"

typedef enum {
    CRS_GEOGRAPHIC,
    CRS_PROJECTED,
    CRS_LOCAL, // a site's own grid, with no place on any body
} CrsKind;

typedef struct Crs Crs;
struct Crs {
    OGRSpatialReferenceH reference; // horizontal only, with x to the east
    CrsKind kind;
    Body body;
    double unit;      // of x and y: in degrees if it is geographic, else in metres
    double turn;      // how far x goes in one turn round the body; 0 unless x follows longitude
    const Crs *globe; // degrees on the same body: WGS 84 for the earth. NULL if it is local.
    char *operation;  // a PROJ pipeline to the globe; NULL where no datum shift is to be chosen
};

// What a CRS says of heights. Zero says nothing.
typedef struct {
    double unit_m;
    bool is_depth;
} VerticalAxis;

// Owns coordinate systems, and holds each only once. Zero is empty. For one thread.
typedef LIST(Crs *) Atlas;

void atlas_free(Atlas *atlas);
// NULL if it gives x and y no meaning. `vertical` may be NULL.
const Crs *atlas_add(Atlas *atlas, OGRSpatialReferenceH reference, VerticalAxis *vertical);
// Likewise, from anything that GDAL takes for a CRS except a URL.
const Crs *atlas_parse(Atlas *atlas, const char *text, VerticalAxis *vertical);
// Degrees on a body. NULL only if PROJ has no database.
const Crs *atlas_globe(Atlas *atlas, Body body);

// PROJ picks a datum shift point by point, which would leave a step where it changes. This fixes
// one for each CRS: the best at the first of the places that also serves at the others.
void atlas_choose_operations(Atlas *atlas, const LatLon *places, size_t count);

bool bodies_are_alike(Body a, Body b);
const char *crs_name(const Crs *crs);
