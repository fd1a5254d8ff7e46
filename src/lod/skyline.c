#include "lod/skyline.h"

#include "base/numbers.h"

// The columns span x / y from minus this to plus this.
#define HALF_WIDTH 1.5

typedef struct {
    double column[4], top[4];
} Outline;

static bool project(const Vec3 corners[4], double lift_m, Outline *outline)
{
    for (int32_t i = 0; i < 4; i++) {
        if (corners[i].y < 1e-3)
            return false;
        const double inverse = 1 / corners[i].y;
        outline->column[i] =
            clamp((corners[i].x * inverse / HALF_WIDTH + 1) * (SKYLINE_COLUMNS / 2.0), -1e8, 1e8);
        outline->top[i] = (corners[i].z + lift_m) * inverse;
    }
    return true;
}

void skyline_clear(Skyline *skyline)
{
    for (int32_t i = 0; i < SKYLINE_COLUMNS; i++)
        skyline->tops[i] = -INFINITY;
    memset(skyline->holed, 0, sizeof skyline->holed);
}

void skyline_add(Skyline *skyline, const Vec3 corners[4], double margin_m)
{
    Outline outline;
    if (!project(corners, -margin_m, &outline))
        return;
    // The first column at or after each corner, and the last at or before it. Most cells are only a
    // few columns wide, and rounding by the library would cost more than filling them.
    int32_t firsts[4], lasts[4];
    for (int32_t i = 0; i < 4; i++) {
        const int32_t whole = (int32_t)outline.column[i];
        firsts[i] = max_i32(whole + (whole < outline.column[i]), 0);
        lasts[i] = min_i32(whole - (whole > outline.column[i]), SKYLINE_COLUMNS - 1);
    }
    for (int32_t i = 0; i < 4; i++) {
        const int32_t next = (i + 1) % 4;
        const int32_t left = outline.column[i] < outline.column[next] ? i : next,
                      right = i + next - left;
        const double start = outline.column[left],
                     slope = (outline.top[right] - outline.top[left]) /
                             (outline.column[right] - start + 1e-9);
        for (int32_t column = firsts[left]; column <= lasts[right]; column++)
            if (!skyline->holed[column])
                skyline->tops[column] = max_f32(
                    skyline->tops[column], (float)(outline.top[left] + slope * (column - start)));
    }
}

void skyline_open(Skyline *skyline, const Vec3 corners[4])
{
    Outline outline;
    double left = 0, right = SKYLINE_COLUMNS;
    if (project(corners, 0, &outline)) {
        left = fmin(fmin(outline.column[0], outline.column[1]),
                    fmin(outline.column[2], outline.column[3]));
        right = fmax(fmax(outline.column[0], outline.column[1]),
                     fmax(outline.column[2], outline.column[3]));
    } else if (fmax(fmax(corners[0].y, corners[1].y), fmax(corners[2].y, corners[3].y)) <= 0) {
        return;
    }
    for (int32_t column = max_i32(floor_i32(left), 0);
         column <= min_i32(ceil_i32(right), SKYLINE_COLUMNS - 1); column++)
        skyline->holed[column] = true;
}

bool skyline_hides(const Skyline *skyline, const Vec3 corners[4], double margin_m)
{
    Outline outline;
    if (!project(corners, margin_m, &outline))
        return false;
    float left = INFINITY, right = -INFINITY, top = -INFINITY;
    for (int32_t i = 0; i < 4; i++) {
        left = min_f32(left, (float)outline.column[i]);
        right = max_f32(right, (float)outline.column[i]);
        top = max_f32(top, (float)outline.top[i]);
    }
    if (left < 0 || right >= SKYLINE_COLUMNS - 1)
        return false;
    for (int32_t column = (int32_t)left; column <= (int32_t)right + 1; column++)
        if (skyline->tops[column] <= top)
            return false;
    return true;
}
