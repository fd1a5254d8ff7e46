#include "base/plane.h"

#include "base/memory.h"

// Outputs that come `per_column` to each column, which can be made without looking each one up.
typedef struct {
    int32_t first, end, per_column;
} Run;

static Run find_run(const int32_t *columns, int32_t width, double step)
{
    Run run = {.per_column = step == 1 ? 1 : step == 0.5 ? 2 : step == 0.25 ? 4 : 0};
    if (!run.per_column)
        return run;
    while (run.first < width && columns[run.first] == columns[0]) // some may be clamped
        run.first++;
    run.end = run.first;
    while (run.end < width &&
           columns[run.end] == columns[run.first] + (run.end - run.first) / run.per_column)
        run.end++;
    run.end -= (run.end - run.first) % run.per_column;
    return run;
}

static inline void resample_run(const float *restrict row, const float *restrict shares,
                                float *restrict out, int32_t count, int32_t per_column)
{
    for (int32_t x = 0; x < count / per_column; x++)
        for (int32_t i = 0; i < per_column; i++)
            out[at(i, x, per_column)] = mix_f32(row[x], row[x + 1], shares[at(i, x, per_column)]);
}

static void resample_row(const float *row, const int32_t *columns, const float *shares, Run run,
                         float *out, int32_t width)
{
    for (int32_t x = 0; x < run.first; x++)
        out[x] = mix_f32(row[columns[x]], row[columns[x] + 1], shares[x]);
    for (int32_t x = run.end; x < width; x++)
        out[x] = mix_f32(row[columns[x]], row[columns[x] + 1], shares[x]);
    if (run.end == run.first)
        return;
    row += columns[run.first];
    // With a constant, the compiler vectorises each.
    if (run.per_column == 1)
        resample_run(row, shares + run.first, out + run.first, run.end - run.first, 1);
    else if (run.per_column == 2)
        resample_run(row, shares + run.first, out + run.first, run.end - run.first, 2);
    else
        resample_run(row, shares + run.first, out + run.first, run.end - run.first, 4);
}

void plane_resample(const float *from, Rect r, double left, double top, double step, float *out,
                    int32_t width, int32_t height)
{
    int32_t *columns = NEW(int32_t, width);
    float *shares = NEW(float, width), *row = NEW(float, r.width + 1);
    for (int32_t x = 0; x < width; x++) {
        const double place = clamp(left + x * step - r.x, 0, r.width - 1);
        columns[x] = (int32_t)place;
        shares[x] = (float)(place - columns[x]);
    }
    const Run run = find_run(columns, width, step);
    for (int32_t y = 0; y < height; y++) {
        const double place = clamp(top + y * step - r.y, 0, r.height - 1);
        const float down = (float)(place - floor(place));
        const float *upper = from + at(0, (int32_t)place, r.width),
                    *lower = down > 0 ? upper + r.width : upper;
        for (int32_t x = 0; x < r.width; x++)
            row[x] = mix_f32(upper[x], lower[x], down);
        row[r.width] = 0; // the last column's neighbour, whose share is 0
        resample_row(row, columns, shares, run, out + at(0, y, width), width);
    }
    free(columns);
    free(shares);
    free(row);
}
