#include "overlay/ridges.h"

// A notch between two columns, or the mesh's own error, may lower a ridge by this much.
#define MARGIN_PIXELS 7.0
// Ground this near in front of a thing does not count: shapes are drawn as if a little nearer.
#define SPARED_SHARE 0.06
#define FURTHEST_M 80e3
// From a camera that looks further down or wider than this, little is hidden.
#define WIDEST_SPREAD 2.5

void ridges_survey(Ridges *ridges, const Ground *ground, const Camera *camera)
{
    const Grid *grid = &ground->info->grid;
    const GridPoint under = grid_locate(grid, camera->axes.up), near = grid_nearest(grid, under);
    const double pitch = radians(camera->pose.pitch_deg),
                 level = cos(pitch) - fabs(sin(pitch)) * camera->tan_y;
    const double last_m = fmin(FURTHEST_M, 0.2 * grid_even_reach_m(grid, near));
    ridges->surveyed = true;
    ridges->first_m = fmax(ground_clearance_m(ground, camera), last_m / 4000);
    ridges->useful = ground->to && near.x == under.x && near.y == under.y &&
                     level * WIDEST_SPREAD > camera->tan_x && last_m > 4 * ridges->first_m;
    if (!ridges->useful)
        return;
    ridges->eye = camera->eye;
    ridges->right = camera->right;
    ridges->up = camera->axes.up;
    ridges->ahead = vec3_cross(ridges->up, ridges->right);
    ridges->spread = 1.05 * camera->tan_x / level;
    ridges->per_doubling = (RIDGE_RINGS - 1) / log2(last_m / ridges->first_m);
    ridges->margin = MARGIN_PIXELS * 2 * camera->tan_x / fmin(camera->lens.width, 1280);
    Vec3 across, down;
    grid_steps(grid, under, &across, &down);
    const double scale = 1 / vec3_dot(vec3_cross(across, down), ridges->up);
    const Vec3 per_x = vec3_scale(vec3_cross(down, ridges->up), scale),
               per_y = vec3_scale(vec3_cross(ridges->up, across), scale);
    GroundCursor cursor = ground_cursor_make(ground);
    for (int32_t ring = 0; ring < RIDGE_RINGS; ring++) {
        const double ahead_m = ridges->first_m * exp2(ring / ridges->per_doubling);
        for (int32_t column = 0; column < RIDGE_COLUMNS; column++) {
            const Vec3 offset =
                vec3_scale(vec3_along(ridges->ahead, ridges->right,
                                      ridges->spread * (2.0 * column / (RIDGE_COLUMNS - 1) - 1)),
                           ahead_m);
            const double ground_m =
                ground_cursor_height_m(&cursor, (GridPoint){under.x + vec3_dot(offset, per_x),
                                                            under.y + vec3_dot(offset, per_y)});
            const double rise_m = ground_m * ground->exaggeration - camera->height_m -
                                  vec3_dot(offset, offset) / (2 * grid->body.radius_m);
            const float before = ring ? ridges->slopes[ring - 1][column] : -INFINITY;
            ridges->slopes[ring][column] =
                rise_m / ahead_m > before ? (float)(rise_m / ahead_m) : before;
        }
    }
}

bool ridges_hide(const Ridges *ridges, Vec3 top, double radius_m)
{
    if (!ridges->useful)
        return false;
    const Vec3 offset = vec3_sub(top, ridges->eye);
    const double ahead_m = vec3_dot(offset, ridges->ahead), nearest_m = ahead_m - radius_m,
                 rise_m = vec3_dot(offset, ridges->up);
    if ((1 - SPARED_SHARE) * nearest_m <= ridges->first_m)
        return false;
    const double ring =
        ridges->per_doubling * log2f((float)((1 - SPARED_SHARE) * nearest_m / ridges->first_m));
    const float *slopes = ridges->slopes[ring < RIDGE_RINGS ? (int32_t)ring : RIDGE_RINGS - 1];
    const double slope = rise_m / (rise_m > 0 ? nearest_m : ahead_m + radius_m) + ridges->margin,
                 per_side = (RIDGE_COLUMNS - 1) / (2 * ridges->spread),
                 side = vec3_dot(offset, ridges->right) / ahead_m,
                 middle = (side + ridges->spread) * per_side,
                 half = (1 + fabs(side)) * radius_m / nearest_m * per_side + 0.5;
    const int32_t last = (int32_t)clamp(middle + half + 1, 0, RIDGE_COLUMNS - 1);
    for (int32_t column = (int32_t)clamp(middle - half, 0, RIDGE_COLUMNS - 1); column <= last;
         column++)
        if (slopes[column] <= slope)
            return false;
    return true;
}
