// Where a raster's samples lie on their planet. Sample (0, 0) is the centre of the first cell.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/rect.h"
#include "geo/body.h"

enum { MOST_GRID_ORDER = 24 };

typedef struct {
    double x, y;
} GridPoint;

typedef enum {
    // The importer asks PROJ for the latitude and longitude of a small lattice of points, and the
    // grid interpolates between them with Chebyshev polynomials. The viewer so needs no CRS
    // database, and a pack lies in the same place on every machine.
    GRID_LATTICE,
    // Columns are evenly spaced in longitude, and rows in latitude or in the sphere's Mercator
    // ordinate. Only these can go all the way round.
    GRID_DEGREES,
    GRID_MERCATOR,
} GridKind;

// Of a grid that is not a lattice. A Mercator ordinate is in degrees too: the web's map ends at
// 180.
typedef struct {
    double lon_deg, lon_step_deg; // at the outer edge of the first column, and across a cell
    double row_deg, row_step_deg;
} Graticule;

typedef struct {
    GridKind kind;
    Body body;
    int32_t width, height;
    double transform[6]; // GDAL's geotransform: cell corners to the CRS's own coordinates
    Graticule graticule;
    // The samples that have ground; empty for all. Web tiles lie on a grid that is whole tiles
    // wide.
    Rect ground;
    int32_t order; // the lattice has order x order points
    Vec3 terms[MOST_GRID_ORDER * MOST_GRID_ORDER];
} Grid;

// Whether its columns make one whole turn, so that column `width` is column 0 again.
bool grid_wraps(const Grid *grid);
// Whether it wraps, and its first (0) or last (1) row is as near a pole as such a grid can come.
bool grid_reaches_pole(const Grid *grid, int32_t end);
// The same column as `x`, a whole number of turns away if the grid wraps, that is nearest `near_x`.
double grid_unwrap(const Grid *grid, double x, double near_x);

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
// Lengths of the ground's middle row and column.
void grid_extent_m(const Grid *grid, double extent_m[2]);

GridPoint grid_centre(const Grid *grid);
// The corners of the ground, which spans the sample centres and at least one cell.
GridPoint grid_first(const Grid *grid);
GridPoint grid_last(const Grid *grid);
// The samples from the one to the other.
Rect grid_ground(const Grid *grid);
// The nearest point of the ground. If the grid wraps, its x is from 0 up to the width.
GridPoint grid_nearest(const Grid *grid, GridPoint point);
GridPoint grid_from_crs(const Grid *grid, double x, double y);
void grid_to_crs(const Grid *grid, GridPoint point, double xy[2]);

// Whether a square this many samples wide is so large, or so near a pole, that it cannot be taken
// for an even grid on a paraboloid.
bool grid_bends_within(const Grid *grid, double samples, double cell_m);
// How far from a point the grid's scale and north stay within a few percent of what they are there.
double grid_even_reach_m(const Grid *grid, GridPoint point);
