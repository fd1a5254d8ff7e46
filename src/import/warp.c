#include "import/warp.h"

// The whole degrees in which the map has ground.
typedef struct {
    bool columns[360]; // from longitude -180
    int32_t south, north;
} Coverage;

static void cover(Coverage *coverage, double lon_deg, double lat_deg)
{
    const int32_t column = floor_i32(remainder(lon_deg, 360) + 180);
    for (int32_t i = column - 1; i <= column + 1; i++) // the rim lies between the points tried
        coverage->columns[(i + 360) % 360] = true;
    coverage->south = min_i32(coverage->south, max_i32(floor_i32(lat_deg) - 1, -90));
    coverage->north = max_i32(coverage->north, min_i32(floor_i32(lat_deg) + 2, 90));
}

// Tries the middle of every degree, since points of the map itself may have no place.
static Coverage find_coverage(const Frame *frame, const Mapping *from_globe, LatLon middle)
{
    Coverage coverage = {.south = 90, .north = -90};
    cover(&coverage, middle.lon_deg, middle.lat_deg);
    for (int32_t lat = -90; lat < 90; lat++) {
        double x[360], y[360];
        for (int32_t i = 0; i < 360; i++) {
            x[i] = i - 179.5;
            y[i] = lat + 0.5;
        }
        mapping_apply(from_globe, 360, x, y);
        for (int32_t i = 0; i < 360; i++)
            if (x[i] >= 0 && x[i] <= frame->width && y[i] >= 0 && y[i] <= frame->height)
                cover(&coverage, i - 179.5, lat + 0.5);
    }
    return coverage;
}

// Leaves out the widest run of empty longitudes.
static void find_longitudes(const Coverage *coverage, int32_t *west, int32_t *span)
{
    *west = -180;
    *span = 360;
    for (int32_t i = 0, gap = 0; i < 2 * 360; i++) {
        gap = coverage->columns[i % 360] ? 0 : gap + 1;
        if (360 - gap < *span) {
            *west = (i + 1) % 360 - 180;
            *span = 360 - gap;
        }
    }
}

bool warp_to_degrees(const Frame *frame, Frame *degrees, Error *error)
{
    const Frame globe = frame_of_degrees(frame->crs);
    Mapping there = {0}, back = {0};
    bool ok =
        mapping_create(&there, frame, &globe, error) && mapping_create(&back, &globe, frame, error);
    double x[3] = {frame->width / 2.0, frame->width / 2.0 + 1, frame->width / 2.0},
           y[3] = {frame->height / 2.0, frame->height / 2.0, frame->height / 2.0 + 1};
    if (ok)
        mapping_apply(&there, 3, x, y);
    const LatLon middle = {y[0], x[0]};
    const double cell = fmin(vec3_distance(up_at(middle), up_at((LatLon){y[1], x[1]})),
                             vec3_distance(up_at(middle), up_at((LatLon){y[2], x[2]})));
    ok = ok && ((cell > 1e-8 && !isnan(x[0])) ||
                FAIL(error, "the DEM lies outside what its CRS can place; check --crs"));
    if (ok) {
        enum { MULTIPLE = 16 }; // of the rows from pole to pole, so that layers can differ in size
        const Coverage coverage = find_coverage(frame, &back, middle);
        const double step_deg = 180 / (MULTIPLE * ceil(PI / cell / MULTIPLE - 1e-3));
        int32_t west, span;
        find_longitudes(&coverage, &west, &span);
        *degrees = (Frame){max_i32((int32_t)round(span / step_deg), 1),
                           max_i32((int32_t)round((coverage.north - coverage.south) / step_deg), 1),
                           {west, step_deg, 0, coverage.north, 0, -step_deg},
                           globe.crs};
    }
    mapping_destroy(&there);
    mapping_destroy(&back);
    return ok;
}
