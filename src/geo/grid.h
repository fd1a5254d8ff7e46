// Where a raster's samples lie on the earth.
//
// The packer asks PROJ for the latitude and longitude of a small lattice of points, and the grid
// interpolates between them with Chebyshev polynomials. The viewer so needs no CRS database, and a
// pack lies in the same place on every machine. Sample (0, 0) is the centre of the first cell.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "geo/earth.h"

enum { MOST_GRID_ORDER = 24 };

typedef struct {
    double x, y;
} GridPoint;

typedef struct {
    int32_t width, height;
    double transform[6]; // GDAL's geotransform: cell corners to the CRS's own coordinates
    int32_t order;       // the lattice has order x order points
    Vec3 terms[MOST_GRID_ORDER * MOST_GRID_ORDER];
} Grid;

// Lattice point number `index`, in row order, for the grid's size and order.
GridPoint grid_lattice_point(const Grid *grid, int32_t index);
// Completes a grid from the places of its lattice points.
void grid_fit(Grid *grid, const LatLon *places);

Vec3 grid_up(const Grid *grid, GridPoint point);
Vec3 grid_position(const Grid *grid, GridPoint point, double height_m);
// The inverse of grid_up. A place far outside the raster gives some point outside it, on the side
// where the place lies.
GridPoint grid_locate(const Grid *grid, Vec3 up);
// One step along a row and one down a column, as vectors in metres.
void grid_steps(const Grid *grid, GridPoint point, Vec3 *across, Vec3 *down);
// Lengths of the raster's middle row and column on the ground.
void grid_extent_m(const Grid *grid, double extent_m[2]);

GridPoint grid_centre(const Grid *grid);
// The far corner of the ground, which spans the sample centres and at least one cell.
GridPoint grid_last(const Grid *grid);
GridPoint grid_nearest(const Grid *grid, GridPoint point);
GridPoint grid_from_crs(const Grid *grid, double x, double y);
void grid_to_crs(const Grid *grid, GridPoint point, double xy[2]);
