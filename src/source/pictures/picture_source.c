#include "source/pictures/picture_source.h"

#include "base/fill.h"
#include "base/jobs.h"
#include "source/pictures/picture_facts.h"

// Terrarium's own step. It keeps any height on earth within a float's 24 bits.
#define HEIGHT_STEP_M (1.0 / 256)
// An unknown picture's values mean nothing, so the least share of it makes a void.
enum { MASK_VOID = -128, MASK_UNKNOWN = -32000 };
// Most of them wait on the network.
enum { REMOTE_READERS = 24, RECENT_BYTES = 12 << 20 };

typedef struct {
    Source source;
    TerrainInfo info;
    PictureParts parts;
} PictureSource;

static PictureFeed *feed_of(const Source *source, LayerId layer)
{
    return ((const PictureSource *)source)->parts.feeds[layer_is_imagery(layer)];
}

static const Source *under(const Source *source)
{
    return ((const PictureSource *)source)->parts.under;
}

static bool holds_page(const Source *source, LayerId layer, BlockId page)
{
    return !feed_of(source, layer) &&
           under(source)->methods->holds_page(under(source), layer, page);
}

static bool read_page(const Source *source, LayerId layer, BlockId page, IndexPage *out,
                      Error *error)
{
    PictureFeed *feed = feed_of(source, layer);
    if (!feed)
        return under(source)->methods->read_page(under(source), layer, page, out, error);
    Picture picture = {0};
    if (!layer_is_imagery(layer) &&
        !feed->read(feed, picture_facts_source(source->info, page), NULL, &picture, error))
        return false;
    if (picture.planes || picture.unknown)
        picture_facts_estimate(source->info, layer, page, picture.planes, out);
    else
        *error = (Error){0};
    const bool found = picture.planes || picture.unknown;
    free(picture.planes);
    return found;
}

// Takes over `values`.
static Block *block_of(int32_t *values, int32_t components)
{
    IntPlane planes[MOST_COMPONENTS];
    for (int32_t c = 0; c < components; c++)
        planes[c] = (IntPlane){.samples = values + at(0, c, PICTURE_AREA),
                               .width = BLOCK_SIZE,
                               .height = BLOCK_SIZE,
                               .stride = BLOCK_SIZE};
    Block *block = block_create(planes, components, true);
    free(values);
    return block;
}

// What lies beyond the ground is never read, and is left solid so that most masks are one value.
static Block *mask_block(const Picture *picture, Rect ground, int32_t solid)
{
    int32_t *mask = NEW(int32_t, PICTURE_AREA);
    for (int32_t i = 0; i < PICTURE_AREA; i++)
        mask[i] = picture->unknown ? MASK_UNKNOWN : solid;
    for (int32_t y = ground.y; y <= rect_last_y(ground) && !picture->unknown; y++)
        for (int32_t i = y * BLOCK_SIZE + ground.x; i <= y * BLOCK_SIZE + rect_last_x(ground); i++)
            mask[i] = isnan(picture->planes[i]) ? MASK_VOID : solid;
    return block_of(mask, 1);
}

static int32_t solid_value(const TerrainInfo *info, BlockName name)
{
    if (!layer_is_imagery(name.layer))
        return MASK_SOLID;
    Vec3 across, down;
    grid_steps(&info->grid, grid_centre(&info->grid), &across, &down);
    return MASK_SOLID + floor_i32(MASK_PER_DOUBLING *
                                  fmax(log2(vec3_length(down)) + name.id.level - info->shift, 0));
}

// Voids are filled from their surroundings, so that ground beside them does not sag or darken.
static Block *value_block(float *planes, int32_t components)
{
    const int32_t count = components * PICTURE_AREA;
    int32_t *values = NEW_ZEROED(int32_t, count), voids = 0;
    if (!planes)
        return block_of(values, components);
    for (int32_t i = 0; i < PICTURE_AREA; i++)
        voids |= isnan(planes[i]);
    for (int32_t c = components; voids && c-- > 0;) {
        float *plane = planes + at(0, c, PICTURE_AREA);
        for (int32_t i = 0; i < PICTURE_AREA; i++)
            plane[i] = isnan(planes[i]) ? NAN : plane[i];
        fill_gaps(plane, BLOCK_SIZE, BLOCK_SIZE, components == 1 ? 0 : 128);
    }
    for (int32_t i = 0; i < count && components == 1; i++)
        values[i] = (int32_t)(planes[i] * (float)(1 / HEIGHT_STEP_M) + copysignf(0.5f, planes[i]));
    for (int32_t i = 0; i < count && components > 1; i++)
        values[i] = (int32_t)(clamp_f32(planes[i], 0, 255) + 0.5f) - 128;
    if (components > 1)
        kernels_select(true)->forward_colour(values, values + PICTURE_AREA,
                                             values + at(0, 2, PICTURE_AREA), PICTURE_AREA);
    return block_of(values, components);
}

static bool read_blocks(const Source *source, BlockRead *const *reads, size_t count, Error *error)
{
    const BlockName name = reads[0]->name;
    PictureFeed *feed = feed_of(source, name.layer);
    if (!feed)
        return under(source)->methods->read_blocks(under(source), reads, count, error);
    Picture picture = {0};
    if (!feed->read(feed, name.id, reads[0]->cancelled, &picture, error))
        return false;
    // The mask is made first, while the voids can still be told.
    for (size_t i = 0; i < 2 * count; i++) {
        BlockRead *read = reads[i % count];
        read->absent = !picture.planes && !picture.unknown;
        if (!read->absent && (read->name.layer >= LAYER_HEIGHT_MASK) == (i < count))
            read->block =
                i < count ? mask_block(&picture, picture_ground(source->info, name.layer, name.id),
                                       solid_value(source->info, name))
                          : value_block(picture.planes, feed->components);
    }
    free(picture.planes);
    return true;
}

static Block *decode(const Source *source, const Kernels *kernels, const BlockRead *read,
                     Error *error)
{
    return under(source)->methods->decode(under(source), kernels, read, error);
}

static void abandon(const Source *source, bool abandoned)
{
    const PictureParts *parts = &((const PictureSource *)source)->parts;
    if (parts->web)
        web_abandon(parts->web, abandoned);
    for (int32_t i = 0; i < MOST_PARTS; i++)
        if (parts->parts[i])
            parts->parts[i]->methods->abandon(parts->parts[i], abandoned);
}

static Traffic count_traffic(const Source *source)
{
    const PictureParts *parts = &((const PictureSource *)source)->parts;
    Traffic all = parts->web ? web_traffic(parts->web) : (Traffic){0};
    for (int32_t i = 0; i < MOST_PARTS; i++) {
        const Source *part = parts->parts[i];
        const Traffic own = part ? part->methods->traffic(part) : (Traffic){0};
        all = (Traffic){all.bytes + own.bytes, all.requests + own.requests};
    }
    return all;
}

void picture_parts_free(const PictureParts *parts)
{
    for (int32_t i = 0; i < 2; i++)
        if (parts->feeds[i])
            parts->feeds[i]->close(parts->feeds[i]);
    for (int32_t i = 0; i < MOST_PARTS; i++)
        source_close(parts->parts[i]);
    web_let_go(parts->web);
}

static void close_source(Source *source)
{
    picture_parts_free(&((PictureSource *)source)->parts);
    free(source);
}

static const SourceMethods methods = {.holds_page = holds_page,
                                      .read_page = read_page,
                                      .read_blocks = read_blocks,
                                      .decode = decode,
                                      .abandon = abandon,
                                      .traffic = count_traffic,
                                      .close = close_source};

static void describe_layer(TerrainInfo *info, LayerId id, const PictureFeed *feed)
{
    const int32_t shift = id == LAYER_IMAGERY ? info->shift : 0;
    const Grid *grid = &info->grid;
    const Layer *heights = &info->layers[LAYER_HEIGHT];
    const int32_t levels = heights->present ? heights->pyramid.levels
                                            : pyramid_levels_needed(grid->width, grid->height);
    Layer *layer = &info->layers[id];
    *layer = (Layer){
        .present = true,
        .pyramid = {grid->width << shift, grid->height << shift, levels + shift, feed->components},
        .kind = PYRAMID_PICTURES,
        .bits = id == LAYER_IMAGERY ? 8 : 24,
        .finest_level = min_i32(feed->finest_level, levels + shift),
        .sure_level = feed->sure_level,
        .tiles = layer->tiles};
    info->layers[layer_mask(id)] = *layer;
    info->layers[layer_mask(id)].pyramid.components = 1;
    if (id == LAYER_HEIGHT) {
        info->height_scale = HEIGHT_STEP_M;
        info->height_offset = 0;
    }
}

// From the coarsest level in which the ground is at least half a picture wide.
static bool find_height_range(PictureSource *self, Error *error)
{
    PictureFeed *feed = self->parts.feeds[0];
    const Rect ground = grid_ground(&self->info.grid);
    const int32_t level = clamp_i32(ilogb(max_i32(ground.width, ground.height)) - 7,
                                    feed->finest_level, self->info.layers[0].pyramid.levels),
                  size = BLOCK_SIZE << level;
    float low_m = INFINITY, high_m = -INFINITY;
    for (int32_t y = ground.y / size; y <= rect_last_y(ground) / size; y++) {
        for (int32_t x = ground.x / size; x <= rect_last_x(ground) / size; x++) {
            Picture picture = {0};
            // The root is made from these, so it fails if they matter.
            if (!feed->read(feed, (BlockId){level, x, y}, NULL, &picture, error) &&
                !feed->read(feed, (BlockId){self->info.layers[0].pyramid.levels, 0, 0}, NULL,
                            &picture, error))
                return false;
            for (int32_t i = 0; picture.planes && i < PICTURE_AREA; i++) {
                low_m = fminf(low_m, picture.planes[i]);
                high_m = fmaxf(high_m, picture.planes[i]);
            }
            free(picture.planes);
        }
    }
    double *range_m = self->info.height_range_m;
    const double given_m[2] = {range_m[0], range_m[1]};
    picture_facts_set_range(&self->info, level, low_m, high_m);
    if (given_m[0] < given_m[1]) {
        range_m[0] = fmin(range_m[0], given_m[0]);
        range_m[1] = fmax(range_m[1], given_m[1]);
    }
    return true;
}

static bool read_roots(PictureSource *self, LayerId layer, Error *error)
{
    const BlockId root = {self->info.layers[layer].pyramid.levels, 0, 0};
    BlockRead values = {.name = {layer, root}}, mask = {.name = {layer_mask(layer), root}};
    if (!read_blocks(&self->source, (BlockRead *[]){&values, &mask}, 2, error))
        return false;
    self->source.roots[layer] = values.block;
    self->source.roots[layer_mask(layer)] =
        mask.block ? mask.block : mask_block(&(Picture){.unknown = true}, (Rect){0}, 0);
    return true;
}

Source *picture_source_open(const TerrainInfo *info, const char *name, const PictureParts *parts,
                            Error *error)
{
    PictureSource *self = NEW(PictureSource, 1);
    *self = (PictureSource){
        .source = {.methods = &methods,
                   .info = &self->info,
                   .name = text_format("%s", name),
                   .is_remote = parts->is_remote,
                   .useful_readers = parts->is_remote ? REMOTE_READERS : processor_count(),
                   .recent = shared_cache_create(RECENT_BYTES)},
        .info = *info,
        .parts = *parts};
    for (int32_t layer = 0; parts->under && layer < LAYER_COUNT; layer++)
        if (!layer_is_imagery((LayerId)layer))
            self->source.roots[layer] = block_copy(parts->under->roots[layer]);
    for (int32_t layer = LAYER_HEIGHT; layer <= LAYER_IMAGERY; layer++)
        if (parts->feeds[layer])
            describe_layer(&self->info, (LayerId)layer, parts->feeds[layer]);
    if ((!parts->feeds[0] ||
         (read_roots(self, LAYER_HEIGHT, error) && find_height_range(self, error))) &&
        (!parts->feeds[1] || read_roots(self, LAYER_IMAGERY, error)))
        return &self->source;
    source_close(&self->source);
    return NULL;
}
