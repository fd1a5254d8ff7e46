// Grids in a coordinate system, and the way from one to another.
#pragma once

#include "base/rect.h"
#include "import/crs.h"

typedef struct {
    int32_t width, height;
    double transform[6]; // GDAL's geotransform
    const Crs *crs;      // NULL for plain metres with no place on any body
} Frame;

// Takes pixel coordinates, whose whole numbers are cell corners, from one frame to another.
// One thread at a time may use it.
typedef struct {
    double from[6], to_inverse[6];
    // None within one CRS, one within a datum, and else two, by way of the globe.
    OGRCoordinateTransformationH legs[2];
    double turn, centre_x; // of the target; results are within half a turn of its centre
    double turn_columns;   // as frame_turn_columns gives for the target
} Mapping;

// A frame with no place is taken to share the other's. Not safe beside other uses of either CRS.
// Call mapping_destroy even on failure.
bool mapping_create(Mapping *mapping, const Frame *from, const Frame *to, Error *error);
Mapping mapping_copy(const Mapping *mapping);
void mapping_destroy(Mapping *mapping);
// In place. A point that has no image becomes NaN.
void mapping_apply(const Mapping *mapping, int32_t count, double *x, double *y);
// The target's column `x`, moved by whole turns round the body to lie nearest `near_x`.
double mapping_unwrap(const Mapping *mapping, double x, double near_x);

// The target's pixels that the image of `pixels` touches; empty if it has none. They stay in one
// piece across the target's date line.
Rect mapping_bounds(const Mapping *mapping, Rect pixels);
// The sides of one source cell in target pixels, at a point. Returns its area, or NaN.
double mapping_scale(const Mapping *mapping, double x, double y, double sides[2]);

// A frame whose "pixels" are longitude and latitude on a CRS's body.
Frame frame_of_degrees(const Crs *crs);
Rect frame_cells(const Frame *frame);
// The frame of `cells`, each 2^shift of this frame's across.
Frame frame_part(const Frame *frame, Rect cells, int32_t shift);
// West, south, east and north in the frame's own coordinates.
void frame_extent(const Frame *frame, double extent[4]);
// For messages: the extent and the CRS's name. The caller frees it.
char *frame_describe(const Frame *frame);

// Whether it spans more than its body's radius.
bool frame_is_vast(const Frame *frame);
// How many columns would make one turn round the body; 0 if its rows do not run round it.
double frame_turn_columns(const Frame *frame);
bool frame_wraps(const Frame *frame);
// If the frame goes all the way round, drops its repeated columns and makes the turn exact.
void frame_close_turn(Frame *frame);
