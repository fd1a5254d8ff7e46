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

// A height patch's corners at height 0, and its up, relative to the eye on its level axes.
typedef struct {
    const HeightPatch *heights;
    Rect samples;
    Vec3 corners[4], up;
    double cell_m;
} Footing;

typedef struct {
    const PatchSet *patches;
    Vec3 eye, axes[3];
    Frustum views[2]; // on those axes
    double bound_slope, sway_m;
    Focus focus;
    Skyline *skyline; // or NULL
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
    footing.cell_m = fmax(vec3_distance(footing.corners[0], footing.corners[1]) / (r.width - 1),
                          vec3_distance(footing.corners[0], footing.corners[2]) / (r.height - 1));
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
    x = min_i32(x, rect_last_x(r));
    y = min_i32(y, rect_last_y(r));
    const double u = (double)(x - r.x) / (r.width - 1), v = (double)(y - r.y) / (r.height - 1);
    const Vec3 top =
        vec3_along(footing->corners[0], vec3_sub(footing->corners[1], footing->corners[0]), u);
    const Vec3 bottom =
        vec3_along(footing->corners[2], vec3_sub(footing->corners[3], footing->corners[2]), u);
    const double bulge_m =
        ((double)(x - r.x) * (rect_last_x(r) - x) + (double)(y - r.y) * (rect_last_y(r) - y)) *
        footing->cell_m * footing->cell_m * (0.5 / judging->patches->info->grid.body.radius_m);
    return vec3_along(
        vec3_along(top, vec3_sub(bottom, top), v), footing->up,
        height_patch_height_m(footing->heights, x, y) * judging->patches->exaggeration + bulge_m);
}

static bool is_seen(const Judging *judging, const Vec3 corners[4], double error_m,
                    double distance_m)
{
    const double peak_m = error_m / PEAK_SHARE;
    return (frustum_sees_hull(&judging->views[0], corners, 4, peak_m) ||
            frustum_sees_hull(&judging->views[1], corners, 4, peak_m)) &&
           !(judging->skyline &&
             skyline_hides(judging->skyline, corners,
                           peak_m + distance_m * judging->bound_slope + judging->sway_m));
}

static Verdict judge_cell(void *context, const Cell *cell)
{
    Judging *judging = context;
    if (!find_leaves(judging, cell))
        return SPLIT;
    const CellError detail =
        height_patch_error(judging->footing.heights, cell->level, cell->x, cell->y);
    const int32_t size = 1 << cell->level, x = cell->x, y = cell->y;
    const double size_m = size * judging->footing.cell_m;
    const double error_m = detail.error_m * judging->patches->exaggeration +
                           size_m * size_m / (6 * judging->patches->info->grid.body.radius_m);
    const Vec3 corners[4] = {corner_position(judging, x, y), corner_position(judging, x + size, y),
                             corner_position(judging, x + size, y + size),
                             corner_position(judging, x, y + size)};
    const double reach_m = vec3_length(vec3_add(corners[0], corners[2])) / 2;
    const double distance_m = clamp(reach_m - 0.5 * size_m - error_m, 0, INFINITY),
                 bound_m =
                     distance_m * judging->bound_slope /
                     magnifier_gain(&judging->focus, x + size / 2.0, y + size / 2.0, size / 2.0);
    const bool too_coarse = cell->level > 0 && error_m > bound_m + 1e-4 &&
                            size_m + 8 * error_m > SMALLEST_SPLIT * bound_m;
    if (too_coarse &&
        (error_m > UNSEEN_COARSENESS * bound_m || is_seen(judging, corners, error_m, distance_m)))
        return SPLIT;
    if (judging->skyline)
        skyline_add(judging->skyline, corners, error_m);
    return (Verdict){.fold = (uint8_t)detail.fold};
}

Quadtree split_for_view(const PatchSet *patches, const View *view, double slack)
{
    const Grid *grid = &patches->info->grid;
    // A scene made in flight is on screen from about now until the camera is where it is heading.
    const Camera *cameras[2] = {&view->now, &view->ahead}, *camera = cameras[0];
    Judging judging = {
        .patches = patches,
        .focus = view->settings.wavelet_criterion ? (Focus){0} : view->settings.focus,
        .eye = vec3_scale(vec3_add(cameras[0]->eye, cameras[1]->eye), 0.5),
        .axes = {camera->right, vec3_cross(camera->axes.up, camera->right), camera->axes.up},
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
    // Ground under the skyline can be seen through a void.
    Skyline skyline;
    skyline_clear(&skyline);
    judging.skyline = view->settings.occlusion && !patches->info->layers[LAYER_HEIGHT_MASK].present
                          ? &skyline
                          : NULL;
    double height_m;
    const GridPoint last = grid_last(grid),
                    below = grid_nearest(
                        grid, grid_locate(grid, body_locate(grid->body, judging.eye, &height_m)));
    return quadtree_build((MeshPoint){(int32_t)last.x, (int32_t)last.y},
                          (Judge){.judge = judge_cell,
                                  .context = &judging,
                                  .start = {(int32_t)below.x, (int32_t)below.y}});
}
