#include "source/pictures/tile_feed.h"

#include "wavelet/stitcher.h"

// A picture coarser than the first zoom is made only if it takes no more of that zoom's than this.
enum { MOST_COMBINED = 16, COMBINED_BYTES = 3 << 20 };
// Services have these zooms nearly wherever they have any.
enum { USUAL_ZOOM = 11 };

typedef struct {
    PictureFeed feed;
    TileSet *set;
    MapFrame frame;
    LayerId layer;
    SharedCache *combined;
} TileFeed;

typedef struct {
    TileFeed *self;
    TileId id;
    const atomic_bool *cancelled;
} Asking;

// How many zooms finer a set's pictures are than its tiles.
static int32_t zoom_gain(const TileSet *set)
{
    return ilogb(set->tile_size) - ilogb(BLOCK_SIZE);
}

int32_t tile_feed_zoom(const TileSet *set, int32_t end)
{
    return set->zooms[end] + zoom_gain(set);
}

static Rect pixels_of(TileId id)
{
    return picture_pixels((BlockId){0, id.x, id.y});
}

static bool touches(const TileSet *set, int32_t zoom, Rect pixels)
{
    const double side = ldexp(BLOCK_SIZE, zoom), slack = 1e-4;
    return mercator_touches(set->area, (Area){(pixels.x + slack) / side, (pixels.y + slack) / side,
                                              (pixels.x - slack + pixels.width) / side,
                                              (pixels.y - slack + pixels.height) / side});
}

static size_t picture_floats(const TileFeed *self)
{
    return (size_t)self->feed.components * PICTURE_AREA;
}

static float *void_picture(const TileFeed *self)
{
    float *planes = NEW_ZEROED(float, picture_floats(self));
    for (size_t i = 0; i < PICTURE_AREA; i++)
        planes[i] = NAN;
    return planes;
}

// Tilers fill what lies outside the bounds, and the pixels at the edge are mixed with that. So the
// edge is the nearest pixel that is well inside. An edge that is a tile's own needs no such care.
static Rect sound_pixels(const TileSet *set, double side)
{
    const Rect whole = mercator_whole_cells(set->area, side);
    int32_t ends[2][2] = {{whole.x, whole.x + whole.width}, {whole.y, whole.y + whole.height}};
    for (int32_t axis = 0; axis < 2; axis++) {
        ends[axis][0] += ends[axis][0] % set->tile_size != 0;
        ends[axis][1] -= ends[axis][1] % set->tile_size != 0;
    }
    const Rect sound = rect_spanning(ends[0][0], ends[1][0], ends[0][1] - 1, ends[1][1] - 1);
    return rect_is_empty(sound) ? mercator_cells(set->area, side) : sound;
}

static void void_outside(const TileSet *set, int32_t zoom, Rect pixels, float *plane)
{
    const Rect rows = mercator_cells(set->area, ldexp(BLOCK_SIZE, zoom));
    bool inside[BLOCK_SIZE];
    for (int32_t x = 0; x < BLOCK_SIZE; x++)
        inside[x] = touches(set, zoom, (Rect){pixels.x + x, rows.y, 1, rows.height});
    for (int32_t y = pixels.y; y <= rect_last_y(pixels); y++, plane += BLOCK_SIZE)
        for (int32_t x = 0; x < BLOCK_SIZE; x++)
            plane[x] = inside[x] && y >= rows.y && y <= rect_last_y(rows) ? plane[x] : NAN;
}

static bool read_tile(const Asking *asking, float **planes, Error *error)
{
    TileSet *set = asking->self->set;
    const int32_t zoom = asking->id.zoom;
    const Rect pixels = pixels_of(asking->id),
               sound = rect_clamped(pixels, sound_pixels(set, ldexp(BLOCK_SIZE, zoom)));
    if (!tile_set_read(set, zoom - zoom_gain(set), sound, asking->cancelled, planes, error))
        return false;
    if (*planes) {
        *planes = planes_pad(*planes, set->components, sound, pixels);
        void_outside(set, zoom, pixels, *planes);
    }
    return true;
}

// Each pixel of a quarter of `out` is the mean of those under it that have data.
static void halve_into(const float *planes, int32_t components, int32_t quarter, float *out)
{
    out += at((quarter & 1) * BAND_SIZE, (quarter >> 1) * BAND_SIZE, BLOCK_SIZE);
    for (int32_t y = 0; y < BAND_SIZE; y++) {
        for (int32_t x = 0; x < BAND_SIZE; x++) {
            float sums[MOST_COMPONENTS] = {0}, count = 0;
            for (int32_t i = 0; i < 4; i++) {
                const float *pixel = planes + at(2 * x + (i & 1), 2 * y + (i >> 1), BLOCK_SIZE);
                for (int32_t c = 0; c < components && !isnan(*pixel); c++)
                    sums[c] += pixel[at(0, c, PICTURE_AREA)];
                count += isnan(*pixel) ? 0.0f : 1.0f;
            }
            for (int32_t c = 0; c < components && count > 0; c++)
                out[at(x, y + c * BLOCK_SIZE, BLOCK_SIZE)] = sums[c] / count;
        }
    }
}

static bool read_within(const Asking *asking, float **planes, Error *error);

static bool combine(void *context, Made *out, Error *error)
{
    const Asking *asking = context;
    const TileId id = asking->id;
    float *planes = NULL;
    bool ok = true;
    for (int32_t i = 0; ok && i < 4; i++) {
        const Asking child = {asking->self,
                              {id.zoom + 1, 2 * id.x + (i & 1), 2 * id.y + (i >> 1)},
                              asking->cancelled};
        float *finer = NULL;
        if (touches(asking->self->set, child.id.zoom, pixels_of(child.id)))
            ok = read_within(&child, &finer, error);
        if (finer) {
            planes = planes ? planes : void_picture(asking->self);
            halve_into(finer, asking->self->feed.components, i, planes);
        }
        free(finer);
    }
    if (!ok)
        free(planes);
    *out = (Made){ok ? planes : NULL, planes ? picture_floats(asking->self) * sizeof *planes : 0};
    return ok;
}

// The picture touches the area.
static bool read_within(const Asking *asking, float **planes, Error *error)
{
    TileFeed *self = asking->self;
    if (asking->id.zoom >= tile_feed_zoom(self->set, 0))
        return read_tile(asking, planes, error);
    const uint64_t key =
        block_key(LAYER_HEIGHT, (BlockId){asking->id.zoom, asking->id.x, asking->id.y});
    const size_t count = picture_floats(self);
    Asking copy = *asking;
    const void *kept;
    if (!shared_cache_get(self->combined, key, combine, &copy, &kept, error))
        return false;
    *planes = kept ? memcpy(NEW(float, count), kept, count * sizeof **planes) : NULL;
    shared_cache_let_go(self->combined, key);
    return true;
}

// How many of the first zoom's pictures lie under one, within the area.
static double count_under(const TileSet *set, TileId id)
{
    const double side = ldexp(1, tile_feed_zoom(set, 0)), span = ldexp(side, -id.zoom);
    const Area area = set->area;
    const double rows = fmin(ceil(area.bottom * side), (id.y + 1) * span) -
                        fmax(floor(area.top * side), id.y * span);
    double columns = 0;
    for (int32_t turn = 0; turn < 2; turn++)
        columns += fmax(fmin(ceil((area.right - turn) * side), (id.x + 1) * span) -
                            fmax(floor((area.left - turn) * side), id.x * span),
                        0);
    return rows * columns;
}

static bool read_picture(PictureFeed *feed, BlockId block, const atomic_bool *cancelled,
                         Picture *out, Error *error)
{
    TileFeed *self = (TileFeed *)feed;
    const TileId id = map_frame_picture(&self->frame, self->layer, block);
    *out = (Picture){0};
    if (block.level < feed->finest_level)
        return true;
    if (!touches(self->set, id.zoom, pixels_of(id))) {
        // If it were absent, the edge of the area would be blurred.
        if (touches(self->set, id.zoom, rect_grown(pixels_of(id), PICTURE_TAPER)))
            out->planes = void_picture(self);
        return true;
    }
    out->unknown = count_under(self->set, id) > MOST_COMBINED;
    if (out->unknown || read_within(&(Asking){self, id, cancelled}, &out->planes, error))
        return true;
    if (error->status != STATUS_DONE) {
        error->status = STATUS_INCOMPLETE;
        error_prefix(error, "%s", self->set->name);
    }
    error->is_named = true;
    return false;
}

static void close_feed(PictureFeed *feed)
{
    TileFeed *self = (TileFeed *)feed;
    shared_cache_destroy(self->combined);
    tile_set_close(self->set);
    free(self);
}

PictureFeed *tile_feed_create(TileSet *set, const MapFrame *frame)
{
    const LayerId layer = set->components == 1 ? LAYER_HEIGHT : LAYER_IMAGERY;
    const int32_t zoom = map_frame_zoom(frame, layer, 0),
                  sure_zoom = max_i32(USUAL_ZOOM + zoom_gain(set), tile_feed_zoom(set, 0) + 1);
    TileFeed *self = NEW(TileFeed, 1);
    *self = (TileFeed){{read_picture, close_feed, set->components,
                        max_i32(zoom - tile_feed_zoom(set, 1), 0), zoom - sure_zoom},
                       set,
                       *frame,
                       layer,
                       shared_cache_create(COMBINED_BYTES)};
    return &self->feed;
}
