#include "mesh/measure.h"

#include "base/jobs.h"
#include "base/plane.h"

enum { CHANCES = 3, SHARES = 64 };

// Points with step_x * x + step_y * y + start >= 0 are inside.
typedef struct {
    int64_t step_x, step_y, start;
} Edge;

static Edge edge_between(MeshPoint a, MeshPoint b, MeshPoint last, bool once)
{
    Edge edge = {a.y - b.y, b.x - a.x, (int64_t)a.x * b.y - (int64_t)a.y * b.x};
    // As if each sample lay a little to the right, and less below; on the far borders, inwards.
    const bool far_border = (a.x == last.x && b.x == last.x) || (a.y == last.y && b.y == last.y);
    edge.start -= once && !far_border && (edge.step_x ? edge.step_x < 0 : edge.step_y < 0);
    return edge;
}

static void narrow_to_row(const Edge *edge, int32_t y, int64_t span[2])
{
    const int64_t value = edge->start + edge->step_y * y + edge->step_x * span[0];
    if (value < 0 && edge->step_x <= 0)
        span[1] = span[0] - 1;
    else if (value < 0)
        span[0] += (edge->step_x - 1 - value) / edge->step_x;
    else if (value + edge->step_x * (span[1] - span[0]) < 0)
        span[1] = span[0] + value / -edge->step_x;
}

void measure_triangle(const Heights *heights, const MeshPoint corners[3], bool once, Miss *miss)
{
    const MeshPoint a = corners[0], b = corners[1], c = corners[2], last = heights_last(heights);
    const Edge edges[3] = {edge_between(a, b, last, once), edge_between(b, c, last, once),
                           edge_between(c, a, last, once)};
    const double base_m = heights_at(heights, a), area = (double)mesh_double_area(a, b, c);
    const double to_b = heights_at(heights, b) - base_m, to_c = heights_at(heights, c) - base_m;
    const double per_x = (to_b * (c.y - a.y) - to_c * (b.y - a.y)) / area;
    const double per_y = (to_c * (b.x - a.x) - to_b * (c.x - a.x)) / area;
    Miss sum = *miss;
    for (int32_t y = min_i32(a.y, min_i32(b.y, c.y)); y <= max_i32(a.y, max_i32(b.y, c.y)); y++) {
        int64_t span[2] = {min_i32(a.x, min_i32(b.x, c.x)), max_i32(a.x, max_i32(b.x, c.x))};
        for (int32_t i = 0; i < 3 && span[0] <= span[1]; i++)
            narrow_to_row(&edges[i], y, span);
        const float *row = heights->metres + at(0, y, heights->width);
        const double row_m = base_m + per_y * (y - a.y);
        for (int64_t x = span[0]; x <= span[1]; x++) {
            const double error_m = row_m + per_x * (double)(x - a.x) - row[x],
                         square = error_m * error_m;
            sum.squares += square;
            sum.peak_squared = square > sum.peak_squared ? square : sum.peak_squared;
            sum.samples++;
        }
    }
    *miss = sum;
}

typedef struct {
    const Mesh *mesh;
    const Heights *heights;
    Miss shares[SHARES]; // a fixed number, so that the sum does not depend on the threads
} Measuring;

static void measure_share(void *context, int32_t share, int32_t worker)
{
    (void)worker;
    Measuring *measuring = context;
    const size_t count = mesh_triangle_count(measuring->mesh);
    Miss miss = {0};
    for (size_t t = count * (size_t)share / SHARES; t < count * (size_t)(share + 1) / SHARES; t++) {
        MeshPoint corners[3];
        mesh_triangle(measuring->mesh, t, corners);
        measure_triangle(measuring->heights, corners, true, &miss);
    }
    measuring->shares[share] = miss;
}

MeshError measure_exactly(const Mesh *mesh, const Heights *heights, int32_t threads)
{
    Measuring measuring = {.mesh = mesh, .heights = heights};
    parallel_for(threads, SHARES, measure_share, &measuring);
    Miss all = {0};
    for (const Miss *share = measuring.shares; share < measuring.shares + SHARES; share++)
        all = (Miss){all.squares + share->squares, fmax(all.peak_squared, share->peak_squared),
                     all.samples + share->samples};
    // Vertices on the far borders are missed or counted twice. They have no error, so only the
    // count is off.
    const double samples =
        heights->voids ? fmax((double)all.samples, 1) : (double)heights->width * heights->height;
    return (MeshError){sqrt(all.squares / samples), sqrt(all.peak_squared)};
}

double measure_by_chance(const Mesh *mesh, const Heights *heights)
{
    const Rect grid = {0, 0, heights->width, heights->height};
    double squares = 0, total_area = 0;
    uint64_t seed = 0;
    for (size_t t = 0; t < mesh_triangle_count(mesh); t++) {
        MeshPoint p[3];
        mesh_triangle(mesh, t, p);
        const double area = (double)mesh_double_area(p[0], p[1], p[2]);
        for (int32_t i = 0; i < CHANCES; i++) {
            const double spread = sqrt(random_next(&seed)), across = random_next(&seed);
            const double shares[3] = {1 - spread, spread * (1 - across), spread * across};
            double x = 0, y = 0, height_m = 0;
            for (int32_t k = 0; k < 3; k++) {
                x += shares[k] * p[k].x;
                y += shares[k] * p[k].y;
                height_m += shares[k] * heights_at(heights, p[k]);
            }
            const double error_m = height_m - plane_sample(heights->metres, grid, x, y);
            squares += error_m * error_m * area / CHANCES;
        }
        total_area += area;
    }
    return sqrt(squares / fmax(total_area, 1));
}
