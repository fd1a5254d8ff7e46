#include "lod/bounds.h"

static void widen_by_block(const BlockFacts *facts, Rect parts, double range[2])
{
    int32_t low = 255, high = 0;
    for (int32_t y = parts.y; y <= rect_last_y(parts); y++) {
        for (int32_t x = parts.x; x <= rect_last_x(parts); x++) {
            low = min_i32(low, facts->ranges[at(x, y, RANGE_SIDE)][0]);
            high = max_i32(high, facts->ranges[at(x, y, RANGE_SIDE)][1]);
        }
    }
    range[0] = fmin(range[0], mix(facts->low, facts->high, low / 255.0));
    range[1] = fmax(range[1], mix(facts->low, facts->high, high / 255.0));
}

void bounds_heights(const TerrainIndex *index, int32_t level, Rect samples, double range_m[2])
{
    const TerrainInfo *info = index->info;
    level = clamp_i32(level, 0, node_root(info).level);
    // A part's range includes its far edge, so the last sample does not reach into the next part.
    const Rect cells = rect_clamped(
        (Rect){samples.x, samples.y, max_i32(samples.width - 1, 1), max_i32(samples.height - 1, 1)},
        rect_overlap(grid_ground(&info->grid), (Rect){0, 0, info->grid.width, info->grid.height}));
    const int32_t size = RANGE_SAMPLES << level;
    const Rect parts = rect_spanning(cells.x / size, cells.y / size, rect_last_x(cells) / size,
                                     rect_last_y(cells) / size);
    double range[2] = {INFINITY, -INFINITY};
    for (int32_t y = parts.y / RANGE_SIDE; y <= rect_last_y(parts) / RANGE_SIDE; y++) {
        for (int32_t x = parts.x / RANGE_SIDE; x <= rect_last_x(parts) / RANGE_SIDE; x++) {
            const BlockFacts *facts = index_facts(index, LAYER_HEIGHT, (BlockId){level, x, y});
            if (!facts) {
                if (level < node_root(info).level)
                    bounds_heights(index, level + 1, samples, range_m);
                else
                    memcpy(range_m, info->height_range_m, sizeof range);
                return;
            }
            const Rect own = {parts.x - x * RANGE_SIDE, parts.y - y * RANGE_SIDE, parts.width,
                              parts.height};
            widen_by_block(facts, rect_overlap(own, (Rect){0, 0, RANGE_SIDE, RANGE_SIDE}), range);
        }
    }
    for (int32_t end = 0; end < 2; end++)
        range_m[end] = range[end] * info->height_scale + info->height_offset;
}

// The ground's directions at one point.
typedef struct {
    GridPoint point;
    Vec3 origin, up, across, down;
    double across_m, down_m;
} Tangent;

static Tangent tangent_at_middle(const Grid *grid, Rect samples)
{
    Tangent t = {
        .point = {samples.x + (samples.width - 1) / 2.0, samples.y + (samples.height - 1) / 2.0}};
    t.up = grid_up(grid, t.point);
    t.origin = body_position(grid->body, t.up, 0);
    grid_steps(grid, t.point, &t.across, &t.down);
    t.across_m = vec3_length(t.across) + 1e-12;
    t.down_m = vec3_length(t.down);
    return t;
}

// Over a small rectangle the ellipsoid is near enough a paraboloid on the tangent plane.
static Box box_on_tangent(const Grid *grid, const Tangent *t, Rect part, const double range_m[2])
{
    const double half_x = (part.width - 1) / 2.0, half_y = (part.height - 1) / 2.0;
    const Vec3 offset = vec3_along(vec3_scale(t->across, part.x + half_x - t->point.x), t->down,
                                   part.y + half_y - t->point.y);
    const double reach_m = vec3_length(offset) + hypot(half_x * t->across_m, half_y * t->down_m);
    const double drop_m = reach_m * reach_m / (2 * grid->body.radius_m),
                 low_m = range_m[0] - drop_m;
    // Meridians close in by this much.
    const double skew_m =
        2 * drop_m + reach_m * radians(fabs(grid->graticule.lon_step_deg)) * PIECE_SIDE * half_x;
    return (Box){
        vec3_along(vec3_add(t->origin, offset), t->up, (low_m + range_m[1]) / 2),
        {vec3_scale(t->across, 1 / t->across_m), vec3_scale(t->down, 1 / t->down_m), t->up},
        {half_x * t->across_m + skew_m, half_y * t->down_m + skew_m, (range_m[1] - low_m) / 2}};
}

// Round 3x3 points of it, and what may bulge out between them.
static Box box_round_points(const Grid *grid, const Tangent *t, Rect part, const double range_m[2])
{
    const Vec3 down = vec3_scale(t->down, 1 / t->down_m);
    Box box = {.centre = t->origin, .axes = {vec3_cross(down, t->up), down, t->up}};
    double low[3] = {0, 0, 0}, high[3] = {0, 0, 0}, bulge_m = 0;
    Vec3 ups[9];
    for (int32_t i = 0; i < 9; i++) {
        const int32_t column = i % 3, row = i / 3;
        ups[i] = grid_up(grid, (GridPoint){part.x + column * (part.width - 1) / 2.0,
                                           part.y + row * (part.height - 1) / 2.0});
        for (int32_t end = 0; end < 2; end++) {
            const Vec3 offset =
                vec3_sub(body_position(grid->body, ups[i], range_m[end]), t->origin);
            for (int32_t axis = 0; axis < 3; axis++) {
                const double along_m = vec3_dot(offset, box.axes[axis]);
                low[axis] = i + end ? fmin(low[axis], along_m) : along_m;
                high[axis] = i + end ? fmax(high[axis], along_m) : along_m;
            }
        }
    }
    for (size_t row = 0; row < 3; row++) {
        const Vec3 *line = ups + 3 * row;
        bulge_m = fmax(bulge_m,
                       grid->body.radius_m *
                           vec3_distance(line[1], vec3_scale(vec3_add(line[0], line[2]), 0.5)) / 4);
    }
    for (int32_t axis = 0; axis < 3; axis++) {
        box.centre = vec3_along(box.centre, box.axes[axis], (low[axis] + high[axis]) / 2);
        box.half_m[axis] = (high[axis] - low[axis]) / 2 + (axis < 2 ? bulge_m : 0);
    }
    return box;
}

Pieces bounds_pieces(const TerrainIndex *index, int32_t level, Rect samples, double exaggeration)
{
    const Grid *grid = &index->info->grid;
    const int32_t side = max_i32(max_i32(samples.width, samples.height) - 1, 1),
                  size = divide_up(side, PIECE_SIDE);
    Tangent tangent = tangent_at_middle(grid, samples);
    const bool bends = grid_bends_within(grid, side, fmax(tangent.across_m, tangent.down_m));
    Pieces pieces = {0};
    for (int32_t i = 0; i < PIECES; i++) {
        const Rect part =
            rect_overlap(samples, (Rect){samples.x + i % PIECE_SIDE * size,
                                         samples.y + i / PIECE_SIDE * size, size + 1, size + 1});
        if (i > 0 && (part.width < 2 || part.height < 2))
            continue;
        double range_m[2];
        bounds_heights(index, level, part, range_m);
        range_m[0] *= exaggeration;
        range_m[1] *= exaggeration;
        if (bends)
            tangent = tangent_at_middle(grid, part);
        pieces.items[pieces.count++] =
            (Piece){(bends ? box_round_points : box_on_tangent)(grid, &tangent, part, range_m),
                    part, fmax(tangent.across_m, tangent.down_m), range_m[1]};
    }
    return pieces;
}

double index_ground_m(const TerrainIndex *index, GridPoint point, double eye_m, double exaggeration,
                      double *low_m)
{
    const Rect sample = {floor_i32(point.x), floor_i32(point.y), 1, 1};
    double range_m[2] = {0, 0};
    for (Node node = node_root(index->info);; node = node_at(node.level - 1, sample.x, sample.y)) {
        bounds_heights(index, node.level, sample, range_m);
        if (eye_m / exaggeration - range_m[1] > 8 * (range_m[1] - range_m[0]) ||
            !index_may_refine(index, TREE_HEIGHT, node))
            break;
    }
    if (low_m)
        *low_m = range_m[0] * exaggeration;
    return (range_m[0] + range_m[1]) / 2 * exaggeration;
}

double box_distance_m(const Box *box, Vec3 eye)
{
    const Vec3 offset = vec3_sub(eye, box->centre);
    double squared = 0;
    for (int32_t axis = 0; axis < 3; axis++) {
        const double gap_m = fabs(vec3_dot(offset, box->axes[axis])) - box->half_m[axis];
        squared += gap_m > 0 ? gap_m * gap_m : 0;
    }
    return sqrt(squared) + 1e-3;
}

double box_facing(const Box *box, Vec3 eye)
{
    const double above_m =
        fabs(vec3_dot(vec3_sub(eye, box->centre), box->axes[2])) + box->half_m[2];
    const double slope = box->half_m[2] / (fmax(box->half_m[0], box->half_m[1]) + 1e-9);
    return clamp(above_m / box_distance_m(box, eye) + slope, 0, 1);
}

bool box_in_view(const Box *box, const Frustum *frustum, double margin_m)
{
    const Vec3 offset = vec3_sub(box->centre, frustum->eye);
    for (int32_t side = 0; side < 4; side++) {
        const Vec3 normal = frustum->normals[side];
        double inside_m = vec3_dot(offset, normal);
        for (int32_t axis = 0; axis < 3; axis++)
            inside_m += fabs(vec3_dot(box->axes[axis], normal)) *
                        (box->half_m[axis] + (axis < 2 ? margin_m : 0));
        if (inside_m < 0)
            return false;
    }
    return true;
}

Horizon terrain_horizon(const TerrainInfo *info, const Camera *camera, double exaggeration)
{
    // Beside a plateau that is only part of a planet, the ground may be as low as the sea.
    return horizon_make(camera->body, camera->eye, fmin(info->height_range_m[0], 0) * exaggeration);
}
