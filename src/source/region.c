#include "source/region.h"

#include <stdatomic.h>

#include "base/jobs.h"
#include "base/map.h"

// Rows are stitched a band at a time, so that the stitcher's scratch memory stays small.
enum { BAND_ROWS = 128 };

typedef struct {
    BlockId id;
    BlockFacts facts;
    Block *block;
} Wanted;

typedef struct {
    const Source *source;
    LayerId layer;
    Stitcher stitcher;
    int32_t level;
    Rect samples;
    LIST(Wanted) wanted;
    Map blocks;
    atomic_bool failed;
    Error *error;
    float *out;
} Region;

static bool has_weight(const Region *region, BlockId id)
{
    const Rect coefficients = {id.x * BAND_SIZE, id.y * BAND_SIZE, BAND_SIZE, BAND_SIZE};
    float *weights = NEW(float, rect_area(coefficients));
    const Weighting untreated = weights_untreated(&region->stitcher.weighting);
    const bool any = weights_fill(&untreated, id.level, coefficients, weights) != WEIGHTS_ZERO;
    free(weights);
    return any;
}

static bool list_page(Region *region, BlockId first, Rect blocks)
{
    const Rect part = rect_overlap(blocks, index_page_blocks(&region->stitcher.pyramid, first));
    IndexPage page;
    if (!region->source->methods->read_page(region->source, region->layer, first, &page,
                                            region->error))
        return false;
    for (int32_t i = 0; i < part.width * part.height; i++) {
        const BlockId id = {first.level, part.x + i % part.width, part.y + i / part.width};
        if (has_weight(region, id))
            LIST_PUSH(region->wanted, (Wanted){.id = id, .facts = page.facts[index_slot(id)]});
    }
    return true;
}

static bool list_blocks(Region *region)
{
    const Pyramid *pyramid = &region->stitcher.pyramid;
    Rect samples = region->samples;
    for (int32_t level = region->level; level < pyramid->levels; level++) {
        samples = rect_clamped(stitch_support(rect_clamped(samples, pyramid_level(pyramid, level))),
                               pyramid_level(pyramid, level + 1));
        const Rect blocks =
            rect_spanning(samples.x / BAND_SIZE, samples.y / BAND_SIZE,
                          rect_last_x(samples) / BAND_SIZE, rect_last_y(samples) / BAND_SIZE);
        const BlockId first = index_page_of((BlockId){level, blocks.x, blocks.y});
        for (int32_t y = first.y; y <= rect_last_y(blocks); y += PAGE_SIDE)
            for (int32_t x = first.x; x <= rect_last_x(blocks); x += PAGE_SIDE)
                if (!list_page(region, (BlockId){level, x, y}, blocks))
                    return false;
    }
    return true;
}

static void load_block(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Region *region = context;
    Wanted *wanted = &region->wanted.items[index];
    Error error;
    if (!region->failed &&
        !source_read_block(region->source, region->stitcher.kernels,
                           (BlockName){region->layer, wanted->id}, &wanted->facts, &wanted->block,
                           &error) &&
        !atomic_exchange(&region->failed, true))
        *region->error = error;
}

static const Block *find_block(const void *context, BlockId id)
{
    const Region *region = context;
    return id.level == region->stitcher.pyramid.levels
               ? region->source->roots[region->layer]
               : map_pointer(&region->blocks, block_key(region->layer, id));
}

static void stitch_band(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    const Region *region = context;
    const Rect all = region->samples;
    const Rect band =
        rect_overlap(all, (Rect){all.x, all.y + index * BAND_ROWS, all.width, BAND_ROWS});
    const size_t area = rect_area(band);
    float *planes = stitch(&region->stitcher, region->level, band);
    if (region->layer == LAYER_HEIGHT)
        heights_to_metres(region->source->info, planes, area);
    if (region->layer == LAYER_IMAGERY)
        region->stitcher.kernels->inverse_colour(planes, planes + area, planes + 2 * area, area);
    for (size_t c = 0; c < (size_t)region->stitcher.pyramid.components; c++)
        memcpy(region->out + c * rect_area(all) + rect_index(all, all.x, band.y), planes + c * area,
               area * sizeof *planes);
    free(planes);
}

float *region_read(const Source *source, LayerId layer, int32_t level, Rect samples,
                   const RegionOptions *options, Error *error)
{
    Region region = {
        .source = source, .layer = layer, .level = level, .samples = samples, .error = error};
    region.stitcher = (Stitcher){options->kernels, source->info->layers[layer].pyramid,
                                 options->weighting ? *options->weighting
                                                    : (Weighting){.stitching = DEFAULT_STITCHING},
                                 find_block, &region};
    region.failed = !list_blocks(&region);
    parallel_for(max_i32(options->threads, source->useful_readers), (int32_t)region.wanted.count,
                 load_block, &region);
    if (region.failed) {
        error_prefix(error, "%s", source->name);
    } else {
        for (size_t i = 0; i < region.wanted.count; i++)
            map_put(&region.blocks, block_key(layer, region.wanted.items[i].id))->pointer =
                region.wanted.items[i].block;
        region.out = NEW(float, rect_area(samples) * (size_t)region.stitcher.pyramid.components);
        parallel_for(options->threads, divide_up(samples.height, BAND_ROWS), stitch_band, &region);
    }
    for (size_t i = 0; i < region.wanted.count; i++)
        free(region.wanted.items[i].block);
    free(region.wanted.items);
    map_free(&region.blocks);
    return region.out;
}

float *region_read_masked(const Source *source, LayerId layer, int32_t level, Rect samples,
                          const RegionOptions *options, Error *error)
{
    float *planes = region_read(source, layer, level, samples, options, error);
    if (!planes || !source->info->layers[layer_mask(layer)].present)
        return planes;
    float *mask = region_read(source, layer_mask(layer), level, samples, options, error);
    if (!mask) {
        free(planes);
        return NULL;
    }
    for (size_t i = 0; i < rect_area(samples); i++)
        planes[i] = mask[i] < 0 ? NAN : planes[i];
    free(mask);
    return planes;
}
