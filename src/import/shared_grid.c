#include "import/shared_grid.h"

#include "import/fit.h"
#include "import/warp.h"
#include "source/pack/manifest.h"

bool shared_grid_fail_apart(const Frame *dem, const Frame *imagery, Error *error)
{
    char *first = frame_describe(dem), *second = frame_describe(imagery);
    error_set(error, STATUS_FAILED,
              "the imagery does not overlap the DEM: the DEM covers %s; the imagery covers %s",
              first, second);
    free(first);
    free(second);
    return false;
}

// The largest power of two that is no more than `ratio`.
static int32_t power_within(double ratio)
{
    return clamp_i32(floor_i32(log2(ratio) + 1e-5), -MOST_SHIFT, MOST_SHIFT);
}

// Whether cells 2^shift times as large still close the turn, and keep their middles off the far
// side of the last row, which may be at a pole.
static bool divides_globe(Rect cells, int32_t shift)
{
    const int32_t size = 1 << shift, rest = cells.height % size;
    return cells.width % size == 0 && (rest == 0 || 2 * rest >= size);
}

static void keep_dem_grid(const Frame *dem, int32_t shift, SharedGrid *grid)
{
    while (shift < 0 && frame_wraps(dem) && dem->width % (1 << -shift) != 0)
        shift++;
    while (shift > 0 && max_i32(dem->width, dem->height) > MOST_SIDE >> shift)
        shift--;
    *grid = (SharedGrid){*dem, frame_part(dem, frame_cells(dem), -shift), shift};
}

// Returns false if the imagery's grid cannot be stretched over all of the DEM.
static bool keep_imagery_grid(const Frame *dem, const Frame *imagery, Rect bounds, int32_t shift,
                              SharedGrid *grid)
{
    enum { MOST_EXTRA_LEVELS = 2 }; // each makes four times as many heights
    const Fit own = fit_frame(dem, NULL);
    if (own == FIT_GRATICULE && frame_wraps(imagery))
        bounds = rect_overlap(bounds, (Rect){bounds.x, 0, bounds.width, imagery->height});
    if (frame_wraps(dem)) {
        if (!frame_wraps(imagery))
            return false;
        bounds = (Rect){0, bounds.y, imagery->width, bounds.height};
        const int32_t least = shift - MOST_EXTRA_LEVELS;
        while (shift > 0 && !divides_globe(bounds, shift))
            shift--;
        if (shift < least)
            return false;
    }
    *grid = (SharedGrid){frame_part(imagery, bounds, shift), frame_part(imagery, bounds, 0), shift};
    const Fit shared = fit_frame(&grid->heights, NULL);
    if (own == FIT_REGION || own == FIT_WIDE_LATTICE)
        return own == FIT_REGION ? shared != FIT_NONE : dem->crs == imagery->crs && shared == own;
    // Mercator cannot hold all that degrees can, and imagery of a band does not cover a globe.
    double dem_rows[2], shared_rows[2];
    fit_latitudes(dem, dem_rows);
    fit_latitudes(&grid->heights, shared_rows);
    const double slack = 2 * (dem_rows[1] - dem_rows[0]) / dem->height;
    return shared == FIT_GRATICULE && shared_rows[0] < dem_rows[0] + slack &&
           shared_rows[1] > dem_rows[1] - slack;
}

// How the imagery's cells compare with the DEM's: at the DEM's middle, or else at the imagery's.
static double compare_cells(const Frame *dem, const Frame *imagery, const Mapping *there,
                            const Mapping *back, double sides[2], double back_sides[2])
{
    double x = dem->width / 2.0, y = dem->height / 2.0;
    if (frame_is_vast(dem) && !frame_is_vast(imagery)) {
        x = imagery->width / 2.0, y = imagery->height / 2.0;
        mapping_apply(back, 1, &x, &y);
    }
    const double area = mapping_scale(there, x, y, sides);
    mapping_apply(there, 1, &x, &y);
    mapping_scale(back, x, y, back_sides);
    return area;
}

static bool share(const Frame *dem, const Frame *imagery, const Mapping *there, const Mapping *back,
                  SharedGrid *grid)
{
    double sides[2], back_sides[2];
    const double area = compare_cells(dem, imagery, there, back, sides, back_sides);
    if (!(area > 0))
        return false;
    const Rect bounds = mapping_bounds(there, frame_cells(dem));
    if (!frame_is_vast(dem) && !frame_wraps(imagery) &&
        rect_is_empty(rect_overlap(bounds, frame_cells(imagery))))
        return false;
    if (area <= 1.001)
        keep_dem_grid(dem, -power_within(fmin(back_sides[0], back_sides[1])), grid);
    else if (!keep_imagery_grid(dem, imagery, bounds, power_within(fmin(sides[0], sides[1])), grid))
        keep_dem_grid(dem, -power_within(1 / sqrt(area)), grid);
    return true;
}

bool shared_grid_choose(const Frame *dem, const Frame *imagery, SharedGrid *grid, Error *error)
{
    Frame placeable = *dem;
    if (fit_frame(dem, NULL) == FIT_NONE && !warp_to_degrees(dem, &placeable, error))
        return false;
    *grid = (SharedGrid){.heights = placeable};
    if (!imagery)
        return true;
    Mapping there = {0}, back = {0};
    const bool ok = mapping_create(&there, &placeable, imagery, error) &&
                    mapping_create(&back, imagery, &placeable, error) &&
                    (share(&placeable, imagery, &there, &back, grid) ||
                     shared_grid_fail_apart(dem, imagery, error));
    mapping_destroy(&there);
    mapping_destroy(&back);
    return ok;
}
