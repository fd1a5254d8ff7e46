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
        (Rect){0, 0, info->grid.width, info->grid.height});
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

Pieces bounds_pieces(const TerrainIndex *index, int32_t level, Rect samples, double exaggeration)
{
    // Over one rectangle the ellipsoid is near enough a paraboloid on the tangent plane.
    const Grid *grid = &index->info->grid;
    const GridPoint middle = {samples.x + (samples.width - 1) / 2.0,
                              samples.y + (samples.height - 1) / 2.0};
    const Vec3 up = grid_up(grid, middle), origin = body_position(grid->body, up, 0);
    Vec3 across, down;
    grid_steps(grid, middle, &across, &down);
    const double across_m = vec3_length(across), down_m = vec3_length(down);
    const int32_t size =
        divide_up(max_i32(max_i32(samples.width, samples.height) - 1, 1), PIECE_SIDE);
    Pieces pieces = {.cell_m = fmax(across_m, down_m)};
    for (int32_t i = 0; i < PIECES; i++) {
        const Rect part =
            rect_overlap(samples, (Rect){samples.x + i % PIECE_SIDE * size,
                                         samples.y + i / PIECE_SIDE * size, size + 1, size + 1});
        if (i > 0 && (part.width < 2 || part.height < 2))
            continue;
        double range_m[2];
        bounds_heights(index, level, part, range_m);
        const double half_x = (part.width - 1) / 2.0, half_y = (part.height - 1) / 2.0;
        const Vec3 offset = vec3_along(vec3_scale(across, part.x + half_x - middle.x), down,
                                       part.y + half_y - middle.y);
        const double reach_m = vec3_length(offset) + hypot(half_x * across_m, half_y * down_m);
        const double drop_m = reach_m * reach_m / (2 * grid->body.radius_m);
        const double low_m = range_m[0] * exaggeration - drop_m, high_m = range_m[1] * exaggeration;
        pieces.samples[pieces.count] = part;
        pieces.boxes[pieces.count++] = (Box){
            vec3_along(vec3_add(origin, offset), up, (low_m + high_m) / 2),
            {vec3_scale(across, 1 / across_m), vec3_scale(down, 1 / down_m), up},
            {half_x * across_m + 2 * drop_m, half_y * down_m + 2 * drop_m, (high_m - low_m) / 2}};
    }
    return pieces;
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
