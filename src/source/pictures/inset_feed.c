#include "source/pictures/inset_feed.h"

#include "source/pictures/feather.h"
#include "source/pictures/warp.h"
#include "source/region.h"

// The rim's width, as a share of the terrain's.
#define HEIGHT_RIM 0.05
#define IMAGERY_RIM 0.03
// The rim is widened until a difference in height makes a ramp no steeper than about this.
#define STEEPEST_RAMP 0.4
// Two surveys of the same ground differ by this much with no fault.
#define NOTABLE_OFFSET_M 2.0
// Voids too small for the rim's map are feathered over this many pixels.
enum { VOID_RIM = 6, COMPARED_SIDE = 96 };

typedef struct {
    PictureFeed feed;
    Warp warp;
    Feather feather;
    const Source *base;
    PictureFeed *base_feed;
    int32_t finest_level; // of the inner terrain
} InsetFeed;

// Unlike the base's own pictures, this has its coarser ones wherever those are absent.
static float *read_base(const InsetFeed *self, int32_t level, Rect pixels,
                        const atomic_bool *cancelled, Error *error)
{
    return region_read_masked(
        self->base, self->warp.layer, level, pixels,
        &(RegionOptions){.kernels = kernels_select(true), .as_cells = true, .cancelled = cancelled},
        error);
}

// The inner terrain's share of each pixel. Returns whether any is below 1.
static bool find_shares(const InsetFeed *self, const Warped *inner, Rect around, float *shares)
{
    const size_t count = rect_area(around);
    bool voids = false, mixed = false;
    for (size_t i = 0; i < count; i++) {
        shares[i] = isnan(inner->planes[i]) ? 0.0f : 1.0f;
        voids = voids || isnan(inner->planes[i]);
    }
    if (voids)
        feather_plane(shares, around.width, around.height, VOID_RIM);
    for (size_t i = 0; i < count; i++) {
        shares[i] = isnan(inner->planes[i])
                        ? 0
                        : min_f32(shares[i], feather_share(&self->feather, inner->points[i]));
        mixed = mixed || shares[i] < 1;
    }
    return mixed;
}

// `planes` holds the base, which may be void. The inner terrain has a margin.
static void blend(const float *inner, const float *shares, Rect around, int32_t components,
                  float *planes)
{
    for (int32_t i = 0; i < PICTURE_AREA; i++) {
        const ptrdiff_t own =
            at(i % BLOCK_SIZE + VOID_RIM, i / BLOCK_SIZE + VOID_RIM, around.width);
        const bool alone = isnan(planes[i]) || shares[own] == 1;
        for (int32_t c = 0; c < components && !isnan(inner[own]); c++) {
            const float value = inner[(size_t)c * rect_area(around) + (size_t)own];
            float *out = &planes[at(i, c, PICTURE_AREA)];
            *out = alone ? value : mix_f32(*out, value, shares[own]);
        }
    }
}

static bool read_picture(PictureFeed *feed, BlockId id, const atomic_bool *cancelled, Picture *out,
                         Error *error)
{
    const InsetFeed *self = (InsetFeed *)feed;
    const Rect pixels = picture_pixels(id), around = rect_grown(pixels, VOID_RIM),
               footprint = warp_pixels(&self->warp, id.level);
    if (rect_is_empty(rect_overlap(rect_grown(pixels, PICTURE_TAPER), footprint)))
        return self->base_feed->read(self->base_feed, id, cancelled, out, error);
    Warped inner;
    if (!warp_read(&self->warp, id.level, around, cancelled, &inner, error))
        return false;
    float *shares = NEW(float, rect_area(around));
    const bool mixed = find_shares(self, &inner, around, shares);
    const bool sure = id.level >= feed->sure_level,
               finer = id.level >= self->finest_level && (inner.adds_detail || sure);
    *out = (Picture){0};
    bool ok = !mixed || self->base_feed->read(self->base_feed, id, cancelled, out, error);
    if (ok && (finer || out->planes || out->unknown)) {
        // Where the base's pictures may end, it needs its tapers, which the result will not get.
        if (!out->planes || !sure) {
            free(out->planes);
            out->planes = mixed ? read_base(self, id.level, pixels, cancelled, error)
                                : NEW_ZEROED(float, feed->components *PICTURE_AREA);
        }
        out->unknown = false;
        if ((ok = out->planes != NULL))
            blend(inner.planes, shares, around, feed->components, out->planes);
    }
    free(shares);
    warped_free(&inner);
    return ok;
}

static void close_feed(PictureFeed *feed)
{
    free(((InsetFeed *)feed)->feather.shares);
    free(feed);
}

static int ascending(const void *left, const void *right)
{
    const float a = *(const float *)left, b = *(const float *)right;
    return (a > b) - (a < b);
}

// The median of the inner terrain's height above the base; 0 unless two thirds of it lie to the
// same side. What cannot be read now is reported when it is wanted for the view.
static double find_offset_m(const InsetFeed *self)
{
    const Rect finest = warp_pixels(&self->warp, 0);
    const int32_t level =
        clamp_i32(ceil_i32(log2(fmax(finest.width, finest.height) / COMPARED_SIDE + 1e-9)), 0,
                  self->base->info->layers[LAYER_HEIGHT].pyramid.levels);
    const Rect pixels = warp_pixels(&self->warp, level);
    Warped inner;
    Error ignored;
    if (rect_is_empty(pixels) || !warp_read(&self->warp, level, pixels, NULL, &inner, &ignored))
        return 0;
    float *gaps_m = read_base(self, level, pixels, NULL, &ignored);
    size_t count = 0;
    for (size_t i = 0; gaps_m && i < rect_area(pixels); i++) {
        gaps_m[count] = inner.planes[i] - gaps_m[i];
        count += isnan(gaps_m[count]) ? 0U : 1U;
    }
    if (count)
        qsort(gaps_m, count, sizeof *gaps_m, ascending);
    const double offset_m =
        count && gaps_m[count / 3] * gaps_m[2 * count / 3] > 0 ? gaps_m[count / 2] : 0;
    free(gaps_m);
    warped_free(&inner);
    return offset_m;
}

PictureFeed *inset_feed_create(const Source *inner, const Source *base, PictureFeed *base_feed,
                               LayerId layer, const Listener *listener, Error *error)
{
    const bool heights = layer == LAYER_HEIGHT;
    InsetFeed *self = NEW_ZEROED(InsetFeed, 1);
    warp_init(&self->warp, inner, layer, &base->info->grid, heights ? 0 : base->info->shift);
    self->base = base;
    self->base_feed = base_feed;
    self->finest_level = max_i32(warp_finest_level(&self->warp), 0);
    self->feed =
        (PictureFeed){read_picture, close_feed, base_feed->components,
                      min_i32(self->finest_level, base_feed->finest_level), base_feed->sure_level};
    const double offset_m = heights ? find_offset_m(self) : 0;
    if (fabs(offset_m) >= NOTABLE_OFFSET_M)
        listener_tell(listener,
                      "%s lies %.1f m %s its base, as a steady height offset; their vertical "
                      "datums may differ",
                      inner->name, fabs(offset_m), offset_m > 0 ? "above" : "below");
    if (feather_make(inner, layer, heights ? HEIGHT_RIM : IMAGERY_RIM,
                     fabs(offset_m) / STEEPEST_RAMP, &self->feather, error))
        return &self->feed;
    free(self);
    return NULL;
}
