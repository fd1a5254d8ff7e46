#include "scene/split_view.h"

#include "lod/skyline.h"

// Ground that is out of view or hidden may be this many times further off than the bound.
#define UNSEEN_COARSENESS 24.0
// In the same measure. Smaller cells cost as much to draw as any, and are lost in a few pixels.
#define SMALLEST_SPLIT 16.0
// A cell splits when its RMS error passes this many bounds. Most cells stop well short of that, so
// the surface as a whole stays within one. A height error shifts the photograph on top of it, which
// shows much sooner than it does on smooth tints.
#define PHOTO_LIMIT 0.8
#define TINT_LIMIT 1.4
// Wider cells would cut so deep through a planet that their corners say nothing of it.
#define WIDEST_CELL_DEG 12.0

// A height patch's corners at height 0, and its up, relative to the eye on its level axes.
typedef struct {
    const HeightPatch *heights;
    Rect samples;
    Vec3 corners[4], up;
    double cell_m;
    bool bends; // too much for those to place its cells
} Footing;

typedef struct {
    const PatchSet *patches;
    Vec3 eye, axes[3];
    Frustum views[2]; // on those axes
    double bound_slope, sway_m;
    Focus focus;
    Skyline *skyline; // or NULL
    GridPoint below;
    double skyline_samples; // from `below`, as far as the grid's order is the eye's
    Horizon horizon;
    double top_m; // of all the ground, as drawn
    bool wraps;
    // Cells are judged depth first, so most lie in the same leaves as the one before.
    Footing footing;
    const TexturePatch *patch;
} Judging;

static Vec3 on_axes(const Judging *judging, Vec3 v)
{
    return (Vec3){vec3_dot(v, judging->axes[0]), vec3_dot(v, judging->axes[1]),
                  vec3_dot(v, judging->axes[2])};
}

static Footing find_footing(const Judging *judging, const HeightPatch *heights)
{
    const TerrainInfo *info = judging->patches->info;
    const Rect r = node_samples(info, heights->leaf.area);
    Footing footing = {.heights = heights, .samples = r};
    for (int32_t i = 0; i < 4; i++) {
        const GridPoint corner = {i & 1 ? rect_last_x(r) : r.x, i & 2 ? rect_last_y(r) : r.y};
        footing.corners[i] =
            on_axes(judging, vec3_sub(grid_position(&info->grid, corner, 0), judging->eye));
    }
    footing.up = on_axes(
        judging, grid_up(&info->grid, (GridPoint){r.x + r.width / 2.0, r.y + r.height / 2.0}));
    footing.cell_m =
        fmax(vec3_distance(footing.corners[0], footing.corners[1]) / max_i32(r.width - 1, 1),
             vec3_distance(footing.corners[0], footing.corners[2]) / max_i32(r.height - 1, 1));
    footing.bends = grid_bends_within(&info->grid, max_i32(r.width, r.height), footing.cell_m);
    return footing;
}

static bool find_leaves(Judging *judging, const Cell *cell)
{
    const PatchSet *patches = judging->patches;
    if (!judging->footing.heights ||
        !node_holds(judging->footing.heights->leaf.area, cell->level, cell->x, cell->y)) {
        const HeightPatch *heights = patch_set_heights(patches, cell->level, cell->x, cell->y);
        if (!heights)
            return false;
        judging->footing = find_footing(judging, heights);
    }
    if (!judging->patch || !node_holds(judging->patch->leaf.area, cell->level, cell->x, cell->y))
        judging->patch = patch_set_texture(patches, cell->level, cell->x, cell->y);
    return judging->patch;
}

// Near enough for judging, and far cheaper than the grid's own polynomials.
static Vec3 corner_position(const Judging *judging, int32_t x, int32_t y)
{
    const Footing *footing = &judging->footing;
    const Rect r = footing->samples;
    x = clamp_i32(x, r.x, rect_last_x(r));
    y = clamp_i32(y, r.y, rect_last_y(r));
    const double height_m =
        height_patch_point_m(footing->heights, x, y) * judging->patches->exaggeration;
    if (footing->bends)
        return on_axes(judging, vec3_sub(grid_position(&judging->patches->info->grid,
                                                       (GridPoint){x, y}, height_m),
                                         judging->eye));
    const double u = (double)(x - r.x) / max_i32(r.width - 1, 1),
                 v = (double)(y - r.y) / max_i32(r.height - 1, 1);
    const Vec3 top =
        vec3_along(footing->corners[0], vec3_sub(footing->corners[1], footing->corners[0]), u);
    const Vec3 bottom =
        vec3_along(footing->corners[2], vec3_sub(footing->corners[3], footing->corners[2]), u);
    const double bulge_m =
        ((double)(x - r.x) * (rect_last_x(r) - x) + (double)(y - r.y) * (rect_last_y(r) - y)) *
        footing->cell_m * footing->cell_m * (0.5 / judging->patches->info->grid.body.radius_m);
    return vec3_along(vec3_along(top, vec3_sub(bottom, top), v), footing->up, height_m + bulge_m);
}

// A cell as the eye has it.
typedef struct {
    Vec3 corners[4];
    double size_m, error_m, distance_m;
    bool in_order; // every cell between it and the eye has been judged before it
} Placed;

// Where the grid bends, flat triangles cut under the ground and stretch its picture.
static double bend_m(const Judging *judging, const Cell *cell)
{
    const Grid *grid = &judging->patches->info->grid;
    const int32_t size = 1 << cell->level;
    const Rect r = rect_clamped((Rect){cell->x, cell->y, size + 1, size + 1}, grid_ground(grid));
    const Vec3 first = grid_position(grid, (GridPoint){r.x, r.y}, 0),
               last = grid_position(grid, (GridPoint){rect_last_x(r), rect_last_y(r)}, 0),
               middle = grid_position(
                   grid, (GridPoint){r.x + (r.width - 1) / 2.0, r.y + (r.height - 1) / 2.0}, 0);
    return vec3_distance(middle, vec3_scale(vec3_add(first, last), 0.5)) * 2 / 3;
}

static Placed place_cell(const Judging *judging, const Cell *cell, double detail_m)
{
    const int32_t size = 1 << cell->level, x = cell->x, y = cell->y;
    Placed p = {{corner_position(judging, x, y), corner_position(judging, x + size, y),
                 corner_position(judging, x + size, y + size),
                 corner_position(judging, x, y + size)},
                .size_m = size * judging->footing.cell_m};
    double curve_m = p.size_m * p.size_m / (6 * judging->patches->info->grid.body.radius_m);
    if (judging->footing.bends) {
        curve_m = bend_m(judging, cell);
        p.size_m = fmax(vec3_distance(p.corners[0], p.corners[2]),
                        vec3_distance(p.corners[1], p.corners[3])) /
                   sqrt(2);
    }
    p.error_m = detail_m * judging->patches->exaggeration + curve_m;
    p.distance_m =
        clamp(vec3_length(vec3_add(p.corners[0], p.corners[2])) / 2 - 0.5 * p.size_m - p.error_m, 0,
              INFINITY);
    p.in_order = fmax(fabs(x + size / 2.0 - judging->below.x),
                      fabs(y + size / 2.0 - judging->below.y)) < judging->skyline_samples;
    return p;
}

static bool is_below_horizon(const Judging *judging, const Placed *p, double peak_m)
{
    const Vec3 middle = vec3_scale(vec3_add(p->corners[0], p->corners[2]), 0.5);
    const Vec3 position =
        vec3_along(vec3_along(vec3_along(judging->eye, judging->axes[0], middle.x),
                              judging->axes[1], middle.y),
                   judging->axes[2], middle.z);
    const Body body = judging->horizon.body;
    const double spread_m =
        vec3_distance(p->corners[0], p->corners[2]) + vec3_distance(p->corners[1], p->corners[3]);
    return horizon_hides(
        &judging->horizon, position, spread_m,
        fmin(vec3_length(body_to_sphere(body, position)) - body.radius_m + spread_m,
             judging->top_m) +
            peak_m);
}

static bool is_seen(const Judging *judging, const Placed *p)
{
    const double peak_m = p->error_m / PEAK_SHARE;
    return (frustum_sees_hull(&judging->views[0], p->corners, 4, peak_m) ||
            frustum_sees_hull(&judging->views[1], p->corners, 4, peak_m)) &&
           !(judging->skyline && (p->in_order || !judging->wraps) &&
             skyline_hides(judging->skyline, p->corners,
                           peak_m + p->distance_m * judging->bound_slope + judging->sway_m)) &&
           !(judging->footing.bends && is_below_horizon(judging, p, peak_m));
}

static Verdict judge_cell(void *context, const Cell *cell)
{
    Judging *judging = context;
    const Grid *grid = &judging->patches->info->grid;
    const int32_t size = 1 << cell->level;
    if (cell->x + size <= grid->ground.x || cell->y + size <= grid->ground.y)
        return (Verdict){0};
    if (!find_leaves(judging, cell) || size * fabs(grid->graticule.lon_step_deg) > WIDEST_CELL_DEG)
        return SPLIT;
    const CellError detail =
        height_patch_error(judging->footing.heights, cell->level, cell->x, cell->y);
    const Placed p = place_cell(judging, cell, detail.error_m);
    const double bound_m =
        p.distance_m * judging->bound_slope /
        magnifier_gain(&judging->focus, cell->x + size / 2.0, cell->y + size / 2.0, size / 2.0);
    const bool too_coarse = cell->level > 0 && p.error_m > bound_m + 1e-4 &&
                            p.size_m + 8 * p.error_m > SMALLEST_SPLIT * bound_m;
    if (too_coarse && (p.error_m > UNSEEN_COARSENESS * bound_m || is_seen(judging, &p))) {
        height_patch_prefetch(judging->footing.heights, cell->level, cell->x, cell->y);
        return SPLIT;
    }
    if (judging->skyline && detail.holed)
        skyline_open(judging->skyline, p.corners);
    else if (judging->skyline && p.in_order)
        skyline_add(judging->skyline, p.corners, p.error_m);
    return (Verdict){.fold = (uint8_t)detail.fold};
}

Quadtree split_for_view(const PatchSet *patches, const View *view, double slack)
{
    const Grid *grid = &patches->info->grid;
    // A scene made in flight is on screen from about now until the camera is where it is heading.
    const Camera *cameras[2] = {&view->now, &view->ahead}, *camera = cameras[0];
    const Vec3 right = axes_direction(&camera->axes, camera->pose.heading_deg + 90, 0);
    Judging judging = {

        .patches = patches,
        .focus = view->settings.wavelet_criterion ? (Focus){0} : view->settings.focus,
        .eye = vec3_scale(vec3_add(cameras[0]->eye, cameras[1]->eye), 0.5),
        .axes = {right, vec3_cross(camera->axes.up, right), camera->axes.up},
        .bound_slope = acuity_slope(camera->lens, view->settings.tolerance) * slack /
                       settings_strictness(&view->settings) *
                       (patches->info->layers[LAYER_IMAGERY].present ? PHOTO_LIMIT : TINT_LIMIT),
        .sway_m = 0.1 * vec3_distance(cameras[0]->eye, cameras[1]->eye)};
    for (int32_t i = 0; i < 2; i++) {
        const Frustum frustum = camera_frustum(cameras[i], view_margin_deg(view));
        judging.views[i].eye = on_axes(&judging, vec3_sub(frustum.eye, judging.eye));
        for (int32_t side = 0; side < 4; side++)
            judging.views[i].normals[side] = on_axes(&judging, frustum.normals[side]);
    }
    Skyline skyline;
    skyline_clear(&skyline);
    judging.skyline = view->settings.occlusion ? &skyline : NULL;
    judging.horizon = terrain_horizon(patches->info,
                                      cameras[1]->height_m > camera->height_m ? cameras[1] : camera,
                                      patches->exaggeration);
    judging.top_m = patches->info->height_range_m[1] * patches->exaggeration;
    judging.wraps = grid_wraps(grid);

    double height_m;
    const GridPoint last = grid_last(grid),
                    below = grid_nearest(
                        grid, grid_locate(grid, body_locate(grid->body, judging.eye, &height_m)));
    Vec3 across, down;
    grid_steps(grid, below, &across, &down);
    judging.below = below;
    judging.skyline_samples =
        grid_even_reach_m(grid, below) / fmax(vec3_length(across), vec3_length(down));
    return quadtree_build((MeshPoint){(int32_t)last.x, (int32_t)last.y},
                          (Judge){.judge = judge_cell,
                                  .context = &judging,
                                  .start = {(int32_t)below.x, (int32_t)below.y}});
}
