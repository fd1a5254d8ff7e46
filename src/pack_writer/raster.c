#include "pack_writer/raster.h"

#include <stdatomic.h>

#include "base/jobs.h"
#include "base/memory.h"
#include "wavelet/pyramid.h"

typedef struct {
    const Raster *raster;
    Rect samples;
    TileUser *use;
    void *context;
    atomic_bool failed;
    Error *error;
} Strip;

static void read_tile(void *context, int32_t index, int32_t worker)
{
    Strip *strip = context;
    if (strip->failed)
        return;
    const Rect tile =
        rect_overlap(strip->samples, (Rect){strip->samples.x + index * BLOCK_SIZE, strip->samples.y,
                                            BLOCK_SIZE, BLOCK_SIZE});
    float *planes = NEW(float, MOST_COMPONENTS *rect_area(tile));
    Error error;
    if (strip->raster->read(strip->raster->context, tile, worker, planes, &error))
        strip->use(strip->context, tile, planes);
    else if (!atomic_exchange(&strip->failed, true))
        *strip->error = error;
    free(planes);
}

Rect rect_around(Rect a, Rect b)
{
    if (rect_is_empty(a) || rect_is_empty(b))
        return rect_is_empty(a) ? b : a;
    return rect_spanning(min_i32(a.x, b.x), min_i32(a.y, b.y),
                         max_i32(rect_last_x(a), rect_last_x(b)),
                         max_i32(rect_last_y(a), rect_last_y(b)));
}

Rect raster_occupied_tiles(const Raster *raster)
{
    const Rect r = raster->occupied;
    const int32_t within = BLOCK_SIZE - 1;
    return rect_overlap(rect_spanning(r.x & ~within, r.y & ~within, rect_last_x(r) | within,
                                      rect_last_y(r) | within),
                        (Rect){0, 0, raster->width, raster->height});
}

bool raster_read_strip(const Raster *raster, int32_t strip, int32_t threads, TileUser *use,
                       void *context, Progress *progress, Error *error)
{
    const Rect samples = rect_overlap((Rect){0, strip * BLOCK_SIZE, raster->width, BLOCK_SIZE},
                                      raster_occupied_tiles(raster));
    if (rect_is_empty(samples))
        return true;
    Strip work = {
        .raster = raster, .samples = samples, .use = use, .context = context, .error = error};
    parallel_for(threads, divide_up(samples.width, BLOCK_SIZE), read_tile, &work);
    progress->done += (double)rect_area(work.samples);
    if (progress->report && !progress->report(progress->context, progress->done / progress->total))
        return FAIL(error, "interrupted; nothing was written");
    return !work.failed;
}
