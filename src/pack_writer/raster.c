#include "pack_writer/raster.h"

#include <stdatomic.h>

#include "base/jobs.h"
#include "wavelet/pyramid.h"

const Rect *raster_pieces(const Raster *raster, size_t *count)
{
    const bool listed = raster->pieces && raster->pieces->count;
    *count = listed ? raster->pieces->count : 1;
    return listed ? raster->pieces->items : &raster->occupied;
}

// Where a square starts, a share of the way along an axis.
static int32_t place_on_axis(int32_t start, int32_t length, int32_t side, int32_t origin,
                             int32_t lattice, double share)
{
    const int32_t wanted = start + (int32_t)(share * max_i32(length - side, 0));
    const int32_t aligned = wanted - ((wanted - origin) & (lattice - 1));
    return aligned >= start ? aligned
                            : start + (length > 2 * lattice ? (origin - start) & (lattice - 1) : 0);
}

void raster_pick(const Raster *raster, int32_t side, const int32_t origin[2], int32_t lattice,
                 int32_t count, Rect *places)
{
    enum { ROWS_WHEN_TALL = 8, TALL = 4096 };
    size_t piece_count;
    const Rect *pieces = raster_pieces(raster, &piece_count), *piece = pieces;
    double total = 0, before = 0;
    for (size_t i = 0; i < piece_count; i++)
        total += (double)rect_area(pieces[i]);
    const int32_t in_row = piece_count == 1 && piece->height > TALL ? count / ROWS_WHEN_TALL : 1;
    for (int32_t i = 0; i < count; i++) {
        const double reached = (i - i % in_row + 0.5 * in_row) / count * total;
        while (piece + 1 < pieces + piece_count && before + (double)rect_area(*piece) < reached)
            before += (double)rect_area(*piece++);
        const double across = fmod(0.3 + 0.618034 * i, 1), // spread by the golden ratio
            down = (reached - before) / (double)rect_area(*piece);
        const Rect place = {place_on_axis(piece->x, piece->width, side, origin[0], lattice, across),
                            place_on_axis(piece->y, piece->height, side, origin[1], lattice, down),
                            side, side};
        places[i] = rect_overlap(place, *piece);
    }
}

Rect rect_around(Rect a, Rect b)
{
    if (rect_is_empty(a) || rect_is_empty(b))
        return rect_is_empty(a) ? b : a;
    return rect_spanning(min_i32(a.x, b.x), min_i32(a.y, b.y),
                         max_i32(rect_last_x(a), rect_last_x(b)),
                         max_i32(rect_last_y(a), rect_last_y(b)));
}

Rect rect_whole_tiles(Rect samples)
{
    const int32_t within = BLOCK_SIZE - 1;
    return rect_spanning(samples.x & ~within, samples.y & ~within, rect_last_x(samples) | within,
                         rect_last_y(samples) | within);
}

typedef struct {
    Rect samples;
    TileJob *job;
    void *context;
    atomic_bool failed;
    Error *error;
} Strip;

static void do_tile(void *context, int32_t index, int32_t worker)
{
    Strip *strip = context;
    const Rect tile =
        rect_overlap(strip->samples, (Rect){strip->samples.x + index * BLOCK_SIZE, strip->samples.y,
                                            BLOCK_SIZE, BLOCK_SIZE});
    Error error;
    if (!strip->failed && !strip->job(strip->context, tile, worker, &error) &&
        !atomic_exchange(&strip->failed, true))
        *strip->error = error;
}

bool for_each_tile(Rect strip, int32_t threads, TileJob *job, void *context, Error *error)
{
    Strip work = {.samples = strip, .job = job, .context = context, .error = error};
    parallel_for(threads, divide_up(strip.width, BLOCK_SIZE), do_tile, &work);
    return !work.failed;
}

bool progress_add(Progress *progress, double done, Error *error)
{
    progress->done += done;
    return !progress->report ||
           progress->report(progress->context,
                            fmin(progress->done / fmax(progress->total, 1), 0.99)) ||
           FAIL(error, "interrupted");
}
