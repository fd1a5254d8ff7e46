// Grids in a coordinate system, and the way from one to another.
#pragma once

#include <ogr_srs_api.h>

#include "base/error.h"
#include "base/rect.h"

typedef struct {
    int32_t width, height;
    double transform[6];      // GDAL's geotransform
    OGRSpatialReferenceH crs; // borrowed; NULL for plain metres with no place on the earth
} Frame;

// Takes pixel coordinates, whose whole numbers are cell corners, from one frame to another.
// One thread at a time may use it.
typedef struct {
    double from[6], to_inverse[6];
    OGRCoordinateTransformationH projection; // NULL within one CRS
    double centre_lon;                       // NaN unless the target is in degrees
} Mapping;

// A frame with no CRS is taken to share the other's. Not safe beside other uses of either CRS.
bool mapping_create(Mapping *mapping, const Frame *from, const Frame *to, Error *error);
Mapping mapping_copy(const Mapping *mapping);
void mapping_destroy(Mapping *mapping);
// In place. A point that has no image becomes NaN.
void mapping_apply(const Mapping *mapping, int32_t count, double *x, double *y);

// The target's pixels that the image of `pixels` touches; empty if it has none.
Rect mapping_bounds(const Mapping *mapping, Rect pixels);
// The sides of one source cell in target pixels, at a point. Returns its area, or NaN.
double mapping_scale(const Mapping *mapping, double x, double y, double sides[2]);

// The frame of `cells`, each 2^shift of this frame's across.
Frame frame_part(const Frame *frame, Rect cells, int32_t shift);
// West, south, east and north in the frame's own coordinates.
void frame_extent(const Frame *frame, double extent[4]);
// For messages: the extent and the CRS's name. The caller frees it.
char *frame_describe(const Frame *frame);
