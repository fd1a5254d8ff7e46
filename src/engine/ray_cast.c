#include "engine/ray_cast.h"

#include "base/map.h"
#include "base/plane.h"
#include "source/region.h"

// Heights are read in squares, of which this many are kept.
enum { SQUARE = 64, MOST_SQUARES = 512, HALVINGS = 30 };
// A step is this share of the height above the ground, which is safe beside slopes up to about 70
// degrees; and heights that are this share of it apart are enough to tell that height.
#define STEP_SHARE 0.3
#define SPACING_SHARE 0.05
// Nothing narrower than this share of its distance is looked for.
#define FINEST_SHARE 2e-4

struct RayCaster {
    const Source *source;
    Map squares;
};

typedef struct {
    RayCaster *caster;
    Vec3 from, direction;
    double exaggeration;
    Error *error;
} Ray;

typedef struct {
    double gap_m; // above the ground; or where there is none, a safe step
    bool over_ground;
} Clearance;

RayCaster *ray_caster_create(const Source *source)
{
    RayCaster *caster = NEW(RayCaster, 1);
    *caster = (RayCaster){.source = source};
    return caster;
}

static void forget_squares(RayCaster *caster)
{
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&caster->squares, &cursor));)
        free(value->pointer);
    map_free(&caster->squares);
}

void ray_caster_destroy(RayCaster *caster)
{
    if (caster)
        forget_squares(caster);
    free(caster);
}

// The point is on the ground's grid.
static bool read_height(const Ray *ray, GridPoint point, int32_t level, double *height_m)
{
    RayCaster *caster = ray->caster;
    const double x = ldexp(point.x, -level), y = ldexp(point.y, -level);
    const BlockId id = {level, floor_i32(x / SQUARE), floor_i32(y / SQUARE)};
    const Rect samples = {id.x * SQUARE, id.y * SQUARE, SQUARE + 1, SQUARE + 1};
    float *heights_m = map_pointer(&caster->squares, block_key(LAYER_HEIGHT, id));
    if (!heights_m) {
        if (!(heights_m = region_read_masked(caster->source, LAYER_HEIGHT, level, samples,
                                             &(RegionOptions){.kernels = kernels_select(true)},
                                             ray->error)))
            return false;
        if (caster->squares.count == MOST_SQUARES)
            forget_squares(caster);
        map_put(&caster->squares, block_key(LAYER_HEIGHT, id))->pointer = heights_m;
    }
    *height_m = plane_sample(heights_m, samples, x, y);
    return true;
}

static bool find_clearance(const Ray *ray, double distance_m, double spacing_m, Clearance *out)
{
    const TerrainInfo *info = ray->caster->source->info;
    const Grid *grid = &info->grid;
    const Vec3 position = vec3_along(ray->from, ray->direction, distance_m);
    double height_m, ground_m = NAN;
    const GridPoint point = grid_locate(grid, body_locate(grid->body, position, &height_m)),
                    near = grid_nearest(grid, point);
    const bool inside =
        (fabs(near.x - point.x) <= 0.5 || grid_wraps(grid)) &&
        (fabs(near.y - point.y) <= 0.5 || grid_reaches_pole(grid, point.y > near.y));
    if (inside && !read_height(ray, near, region_level_for(info, near, spacing_m), &ground_m))
        return false;
    const double above_all_m = height_m - info->height_range_m[1] * ray->exaggeration;
    *out = isnan(ground_m)
               ? (Clearance){fmax(vec3_distance(position, grid_position(grid, near, height_m)),
                                  above_all_m),
                             false}
               : (Clearance){height_m - ground_m * ray->exaggeration, true};
    return true;
}

// With heights as fine as the gap calls for. `out` starts as the last step's.
static bool refine_clearance(const Ray *ray, double distance_m, double finest_m, Clearance *out)
{
    for (double spacing_m = INFINITY;;) {
        const double wanted_m =
            fmax(SPACING_SHARE * fabs(out->gap_m) / ray->exaggeration, finest_m);
        if (wanted_m > spacing_m / 2)
            return true;
        if (!find_clearance(ray, distance_m, spacing_m = wanted_m, out))
            return false;
    }
}

static bool halve(const Ray *ray, double near_m, double far_m, double *distance_m)
{
    for (int32_t i = 0; i < HALVINGS; i++) {
        Clearance middle;
        if (!find_clearance(ray, (near_m + far_m) / 2, FINEST_SHARE * far_m / 4, &middle))
            return false;
        *(middle.over_ground && middle.gap_m <= 0 ? &far_m : &near_m) = (near_m + far_m) / 2;
    }
    *distance_m = far_m;
    return true;
}

bool ray_cast(RayCaster *caster, Vec3 from, Vec3 direction, double exaggeration, double *distance_m,
              Error *error)
{
    const TerrainInfo *info = caster->source->info;
    const Grid *grid = &info->grid;
    const Ray ray = {caster, from, direction, exaggeration, error};
    Vec3 across, down;
    double extent_m[2];
    grid_steps(grid, grid_centre(grid), &across, &down);
    grid_extent_m(grid, extent_m);
    const double cell_m = ldexp(vec3_length(down), info->layers[LAYER_HEIGHT].finest_level),
                 reach_m = vec3_distance(from, grid_position(grid, grid_centre(grid), 0)) +
                           fmin(hypot(extent_m[0], extent_m[1]), 2 * grid->body.radius_m) +
                           fmax(info->height_range_m[1], -info->height_range_m[0]) * exaggeration;
    Clearance here = {grid->body.radius_m, false};
    *distance_m = INFINITY;
    for (double near_m = 0, far_m = 0; far_m <= reach_m;) {
        const bool was_above = here.over_ground && here.gap_m > 0;
        const double finest_m = fmax(FINEST_SHARE * far_m, cell_m / 4);
        if (!refine_clearance(&ray, far_m, finest_m, &here))
            return false;
        if (was_above && here.over_ground && here.gap_m <= 0)
            return halve(&ray, near_m, far_m, distance_m);
        near_m = far_m;
        far_m += fmax(STEP_SHARE * fabs(here.gap_m) / fmax(exaggeration, 1), finest_m);
    }
    return true;
}
