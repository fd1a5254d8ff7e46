#include "source/region.h"

#include <stdatomic.h>

#include "base/jobs.h"
#include "base/map.h"
#include "base/plane.h"
#include "wavelet/pictures.h"

// Rows are stitched a band at a time, so that the stitcher's scratch memory stays small.
enum { BAND_ROWS = 128 };
// Under the default stitching, a missing picture changes its neighbours this far in.
enum { TAPER_SAMPLES = 56 };

typedef struct {
    BlockId id;
    BlockFacts facts;
    const Block *block;
    Block *own; // the same, unless the source keeps it
    bool loaded;
} Wanted;

typedef struct {
    const Source *source;
    LayerId layer;
    Stitcher stitcher;
    TileTree pictures; // those that there are
    int32_t level, threads;
    Rect samples;
    LIST(Wanted) wanted;
    size_t loaded; // how many of them
    Map places;    // in `wanted`, plus 1
    const atomic_bool *cancelled;
    bool lenient;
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

static void want(Region *region, BlockId id, const BlockFacts *facts)
{
    MapValue *place = map_put(&region->places, block_key(region->layer, id));
    if (place->number == 0) {
        LIST_PUSH(region->wanted, (Wanted){.id = id, .facts = *facts});
        place->number = region->wanted.count;
    }
}

typedef struct {
    const Region *region;
    const Wanted *wanted;
} Loading;

static bool make_block(void *context, Made *out, Error *error)
{
    const Region *region = ((const Loading *)context)->region;
    const Wanted *wanted = ((const Loading *)context)->wanted;
    BlockRead read = {{region->layer, wanted->id}, wanted->facts, .cancelled = region->cancelled};
    const bool ok = source_finish_read(region->source, region->stitcher.kernels, &read, error);
    *out = (Made){read.block, read.block ? read.block->bytes : 0};
    return ok;
}

static void load_block(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Region *region = context;
    Wanted *wanted = &region->wanted.items[region->loaded + (size_t)index];
    if (region->failed)
        return;
    Loading loading = {region, wanted};
    Made made = {0};
    const void *kept = NULL;
    Error error;
    wanted->loaded = region->source->recent ? shared_cache_get(region->source->recent,
                                                               block_key(region->layer, wanted->id),
                                                               make_block, &loading, &kept, &error)
                                            : make_block(&loading, &made, &error);
    wanted->own = made.item;
    wanted->block = region->source->recent ? kept : made.item;
    if (!wanted->loaded && !(region->lenient && error.status != STATUS_DONE) &&
        !atomic_exchange(&region->failed, true))
        *region->error = error;
}

static void load_wanted(Region *region)
{
    const int32_t threads =
        region->threads > 0 ? max_i32(region->threads, region->source->useful_readers) : 1;
    parallel_for(threads, (int32_t)(region->wanted.count - region->loaded), load_block, region);
    region->loaded = region->wanted.count;
}

static void release_wanted(Region *region)
{
    for (size_t i = 0; i < region->wanted.count; i++) {
        Wanted *wanted = &region->wanted.items[i];
        free(wanted->own);
        if (region->source->recent && wanted->loaded)
            shared_cache_let_go(region->source->recent, block_key(region->layer, wanted->id));
    }
    free(region->wanted.items);
    map_free(&region->places);
}

static const Block *find_block(const void *context, BlockId id)
{
    const Region *region = context;
    if (id.level == region->stitcher.pyramid.levels)
        return region->source->roots[region->layer];
    const uint64_t place = map_number(&region->places, block_key(region->layer, id));
    return place ? region->wanted.items[place - 1].block : NULL;
}

// One that was not asked for is too far off to matter.
static bool has_picture(const void *context, int32_t level, int32_t x, int32_t y)
{
    const Region *region = context;
    const BlockId id = {level, x, y};
    return level >= region->source->info->layers[region->layer].finest_level &&
           (find_block(region, id) || !map_has(&region->places, block_key(region->layer, id)));
}

static Rect blocks_under(Rect samples, int32_t size)
{
    return rect_spanning(samples.x / size, samples.y / size, rect_last_x(samples) / size,
                         rect_last_y(samples) / size);
}

static void list_page(Region *region, BlockId first, Rect blocks)
{
    const Rect part = rect_overlap(blocks, index_page_blocks(&region->stitcher.pyramid, first));
    IndexPage page;
    region->failed =
        region->failed || !region->source->methods->read_page(region->source, region->layer, first,
                                                              &page, region->error);
    for (int32_t i = 0; !region->failed && i < part.width * part.height; i++) {
        const BlockId id = {first.level, part.x + i % part.width, part.y + i / part.width};
        if (has_weight(region, id))
            want(region, id, &page.facts[index_slot(id)]);
    }
}

static void list_subbands(Region *region, Rect samples)
{
    const Pyramid *pyramid = &region->stitcher.pyramid;
    for (int32_t level = region->level; level < pyramid->levels; level++) {
        samples = rect_clamped(stitch_support(samples), pyramid_level(pyramid, level + 1));
        const Rect blocks = blocks_under(samples, BAND_SIZE);
        const BlockId first = index_page_of((BlockId){level, blocks.x, blocks.y});
        for (int32_t y = first.y; level >= 0 && y <= rect_last_y(blocks); y += PAGE_SIDE)
            for (int32_t x = first.x; x <= rect_last_x(blocks); x += PAGE_SIDE)
                list_page(region, (BlockId){level, x, y}, blocks);
    }
}

// Loads a level's pictures, with those near enough to taper them, and a coarser level's only if
// some weight is below 1.
static void load_pictures(Region *region, int32_t level, Rect samples)
{
    const Stitcher *stitcher = &region->stitcher;
    if (level == stitcher->pyramid.levels || region->failed)
        return;
    Rect runs[2];
    for (int32_t i =
             level >= region->source->info->layers[region->layer].finest_level
                 ? stitch_sources(
                       stitcher, level,
                       rect_grown(samples, stitcher->weighting.stitching.method == METHOD_NONE
                                               ? 0
                                               : TAPER_SAMPLES),
                       runs)
                 : 0;
         i-- > 0;) {
        const Rect blocks = blocks_under(runs[i], BLOCK_SIZE);
        for (int32_t y = blocks.y; y <= rect_last_y(blocks); y++)
            for (int32_t x = blocks.x; x <= rect_last_x(blocks); x++)
                want(region, (BlockId){level, x, y}, &(BlockFacts){.size = 1});
    }
    load_wanted(region);
    for (int32_t i = stitch_sources(stitcher, level, samples, runs); i-- > 0;)
        if (level < 0 || weights_hash(&stitcher->weighting, level, stitch_support(runs[i]), 0) != 0)
            load_pictures(region, level + 1, stitch_support(runs[i]));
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

static int32_t finest_found(const Region *region)
{
    if (region->stitcher.kind == PYRAMID_SUBBANDS)
        return region->level;
    int32_t level = region->stitcher.pyramid.levels;
    for (size_t i = 0; i < region->wanted.count; i++)
        if (region->wanted.items[i].block)
            level = min_i32(level, region->wanted.items[i].id.level);
    return level;
}

float *region_read(const Source *source, LayerId layer, int32_t level, Rect samples,
                   const RegionOptions *options, Error *error)
{
    Region region = {
        .source = source, .layer = layer, .level = level, .samples = samples, .error = error};
    region.threads = options->threads;
    region.cancelled = options->cancelled;
    region.lenient = options->lenient && source->info->layers[layer].kind == PYRAMID_PICTURES;
    Stitcher *stitcher = &region.stitcher;
    *stitcher = layer_stitcher(source->info, layer, options->kernels);
    stitcher->block = find_block;
    stitcher->context = &region;
    if (options->weighting)
        stitcher->weighting = *options->weighting;
    if (stitcher->kind == PYRAMID_PICTURES) {
        stitcher->alignment = options->as_cells ? ALIGN_OWN : stitcher->alignment;
        region.pictures = (TileTree){BLOCK_SIZE, 0, has_picture, &region};
        stitcher->weighting.tree = &region.pictures;
        load_pictures(&region, level, pictures_support(stitcher, level, samples));
    } else {
        Rect runs[2];
        for (int32_t i = stitch_sources(stitcher, level, samples, runs); i-- > 0;)
            list_subbands(&region, runs[i]);
        load_wanted(&region);
    }
    if (options->found_level)
        *options->found_level = finest_found(&region);
    if (region.failed) {
        source_name_error(source, error);
    } else {
        region.out = NEW(float, rect_area(samples) * (size_t)stitcher->pyramid.components);
        parallel_for(options->threads, divide_up(samples.height, BAND_ROWS), stitch_band, &region);
    }
    release_wanted(&region);
    return region.out;
}

float *region_read_masked(const Source *source, LayerId layer, int32_t level, Rect samples,
                          const RegionOptions *options, Error *error)
{
    float *planes = region_read(source, layer, level, samples, options, error);
    if (!planes || !source->info->layers[layer_mask(layer)].present)
        return planes;
    RegionOptions for_mask = *options;
    for_mask.found_level = NULL;
    float *mask = region_read(source, layer_mask(layer), level, samples, &for_mask, error);
    if (!mask) {
        free(planes);
        return NULL;
    }
    for (size_t i = 0; i < rect_area(samples); i++)
        planes[i] = mask[i] < 0 ? NAN : planes[i];
    free(mask);
    return planes;
}

int32_t region_level_for(const TerrainInfo *info, GridPoint point, double spacing_m)
{
    Vec3 across, down;
    grid_steps(&info->grid, grid_nearest(&info->grid, point), &across, &down);
    return floor_i32(clamp(log2(spacing_m / fmax(vec3_length(across), vec3_length(down))),
                           info->layers[LAYER_HEIGHT].finest_level,
                           info->layers[LAYER_HEIGHT].pyramid.levels));
}

bool region_sample(const Source *source, LayerId layer, GridPoint point, int32_t level,
                   float *values, Error *error)
{
    const Layer *entry = &source->info->layers[layer];
    Weighting whole = layer_stitcher(source->info, layer, NULL).weighting;
    whole = weights_untreated(&whole);
    const double middle = entry->kind == PYRAMID_PICTURES ? 0.5 : 0,
                 x = ldexp(point.x + middle, -level) - middle,
                 y = ldexp(point.y + middle, -level) - middle;
    const Rect around = {floor_i32(x), floor_i32(y), 2, 2};
    int32_t found_level;
    float *planes =
        region_read_masked(source, layer, level, around,
                           &(RegionOptions){kernels_select(true), 1, &whole, .as_cells = true,
                                            .found_level = &found_level},
                           error);
    if (!planes)
        return false;
    const ptrdiff_t nearest = rect_index(around, floor_i32(x + 0.5), floor_i32(y + 0.5));
    const bool is_void = isnan(planes[nearest]);
    for (ptrdiff_t c = 0; c < entry->pyramid.components; c++) {
        float *plane = planes + 4 * c;
        for (int32_t i = 0; i < 4; i++)
            plane[i] = isnan(plane[i]) ? plane[nearest] : plane[i];
        values[c] = is_void                 ? NAN
                    : layer == LAYER_HEIGHT ? plane_sample(plane, around, x, y)
                                            : floorf(clamp_f32(plane[nearest] + 0.5f, 0, 255));
    }
    free(planes);
    return found_level <= level || region_sample(source, layer, point, found_level, values, error);
}

bool region_height_m(const Source *source, GridPoint point, int32_t level, double *height_m,
                     Error *error)
{
    const Grid *grid = &source->info->grid;
    const GridPoint near = grid_nearest(grid, point);
    *height_m = NAN;
    if ((fabs(near.x - point.x) > 0.5 && !grid_wraps(grid)) ||
        (fabs(near.y - point.y) > 0.5 && !grid_reaches_pole(grid, point.y > near.y ? 1 : 0)))
        return true;
    float value = NAN;
    if (!region_sample(source, LAYER_HEIGHT, near, level, &value, error))
        return false;
    *height_m = value;
    return true;
}
