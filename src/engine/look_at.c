#include "engine/look_at.h"

#include "base/plane.h"
#include "source/region.h"

// Near enough for a summit or a village, unless the terrain's cells would then be many pixels wide.
#define USUAL_RANGE_M 6000.0
#define SHARP_CELLS 250.0
// Shallow enough to have the sky in a wide picture; from orbit it looks straight down.
#define SHALLOWEST_DEG 14.0
#define TILTED_UNDER_RADII 0.003
#define UPRIGHT_OVER_RADII 0.8
// The line of sight clears the ground by this much.
#define CLEARANCE_DEG 7.0
enum { SAMPLES_PER_RANGE = 48, HEADINGS = 8 };

// The heights round the target.
typedef struct {
    const Grid *grid;
    int32_t level;
    Rect samples;
    float *heights_m;
} Surroundings;

static double ground_m(const Surroundings *around, Vec3 up)
{
    const GridPoint point = grid_locate(around->grid, up);
    const double x =
        grid_unwrap(around->grid, point.x,
                    ldexp(around->samples.x + around->samples.width / 2.0, around->level));
    return plane_sample(around->heights_m, around->samples, ldexp(x, -around->level),
                        ldexp(point.y, -around->level));
}

// How steeply an eye must look down to see over the ground on its way to the point.
static double steepness_deg(const Surroundings *around, const LocalAxes *axes, Vec3 point,
                            double range_m, double heading_deg, double exaggeration)
{
    double steepest_deg = -90;
    for (int32_t step = 2; step <= SAMPLES_PER_RANGE; step++) {
        double ignored_m;
        const Vec3 up = body_locate(around->grid->body,
                                    vec3_along(point, axes_direction(axes, heading_deg, 0),
                                               -range_m * step / SAMPLES_PER_RANGE),
                                    &ignored_m);
        const Vec3 towards = vec3_unit(vec3_sub(
            body_position(around->grid->body, up, ground_m(around, up) * exaggeration), point));
        steepest_deg = fmax(steepest_deg, degrees(asin(clamp(vec3_dot(towards, axes->up), -1, 1))));
    }
    return steepest_deg + CLEARANCE_DEG;
}

static bool check_place(const Grid *grid, LatLon place, GridPoint point, Error *error)
{
    const GridPoint near = grid_nearest(grid, point);
    const LatLon centre = lat_lon_of(grid_up(grid, grid_centre(grid)));
    return (fabs(near.x - point.x) <= 1 &&
            (fabs(near.y - point.y) <= 1 || grid_reaches_pole(grid, point.y > near.y ? 1 : 0))) ||
           FAIL(error, "%.5f,%.5f is outside the terrain, whose centre is at %.5f,%.5f",
                place.lat_deg, place.lon_deg, centre.lat_deg, centre.lon_deg);
}

static double usual_range_m(const TerrainInfo *info, GridPoint point)
{
    Vec3 across, down;
    double extent_m[2];
    grid_steps(&info->grid, point, &across, &down);
    grid_extent_m(&info->grid, extent_m);
    const double sharp_m = ldexp(SHARP_CELLS * vec3_length(down), -max_i32(info->shift, 0));
    return fmin(fmax(USUAL_RANGE_M, sharp_m), 0.8 * fmax(extent_m[0], extent_m[1]));
}

bool look_at_pose(const Source *source, Target target, double exaggeration, Pose *pose,
                  Error *error)
{
    const Grid *grid = &source->info->grid;
    const LocalAxes axes = axes_at(target.place);
    const GridPoint point = grid_locate(grid, axes.up), near = grid_nearest(grid, point);
    if (!check_place(grid, target.place, point, error))
        return false;
    const double range_m = target.range_m > 0 ? target.range_m : usual_range_m(source->info, near);
    Surroundings around = {
        grid, region_level_for(source->info, near, range_m / SAMPLES_PER_RANGE), {0}, NULL};
    around.samples = rect_grown((Rect){floor_i32(ldexp(near.x, -around.level)),
                                       floor_i32(ldexp(near.y, -around.level)), 1, 1},
                                2 * SAMPLES_PER_RANGE);
    if (!(around.heights_m = region_read(
              source, LAYER_HEIGHT, around.level, around.samples,
              &(RegionOptions){.kernels = kernels_select(true), .threads = 1, .lenient = true},
              error)))
        return false;
    const Vec3 position =
        body_position(grid->body, axes.up, ground_m(&around, axes.up) * exaggeration);
    const double upright =
        smoothstep(0, 1,
                   (float)(log(range_m / grid->body.radius_m / TILTED_UNDER_RADII) /
                           log(UPRIGHT_OVER_RADII / TILTED_UNDER_RADII)));
    const double least_deg = mix(SHALLOWEST_DEG, 90, upright);
    // North, unless a turn lets it look much less steeply.
    double best_deg = INFINITY, heading_deg = 0, down_deg = least_deg;
    for (int32_t i = 0; i < HEADINGS; i++) {
        const double own_heading_deg = 360.0 * i / HEADINGS;
        const double own_deg =
            clamp(steepness_deg(&around, &axes, position, range_m, own_heading_deg, exaggeration),
                  least_deg, 90);
        const double cost_deg = own_deg + fabs(remainder(own_heading_deg, 360)) / 15;
        if (cost_deg < best_deg) {
            best_deg = cost_deg;
            heading_deg = own_heading_deg;
            down_deg = own_deg;
        }
    }
    free(around.heights_m);
    *pose = pose_facing(grid->body, position, range_m, heading_deg, -down_deg, exaggeration);
    return true;
}
