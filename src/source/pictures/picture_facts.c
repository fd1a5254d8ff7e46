#include "source/pictures/picture_facts.h"

#include "source/pictures/picture_feed.h"
#include "wavelet/stitcher.h"

// Finer pictures reach beyond a coarse one's range by up to this share of it, and by this slope
// over a cell. Where they do more, some ground is drawn a level too coarse.
#define RANGE_MARGIN 0.35
#define SLOPE_MARGIN 0.05
#define LEAST_MARGIN_M 2.0
#define MOST_SLOPE_MARGIN_M 2500.0

#define DEEPEST_SEA_M (-11000.0)
#define LOWEST_LAND_M (-440.0)
#define HIGHEST_LAND_M 8900.0

Rect picture_ground(const TerrainInfo *info, LayerId layer, BlockId id)
{
    const Stitcher stitcher = layer_stitcher(info, layer, NULL);
    const Rect pixels = picture_pixels(id),
               ground = rect_overlap(stitcher_extent(&stitcher, id.level), pixels);
    return (Rect){ground.x - pixels.x, ground.y - pixels.y, ground.width, ground.height};
}

BlockId picture_facts_source(const TerrainInfo *info, BlockId page)
{
    const int32_t up = min_i32(PAGE_LEVELS, info->layers[LAYER_HEIGHT].pyramid.levels - page.level);
    return (BlockId){page.level + up, page.x >> up, page.y >> up};
}

static double cell_m(const TerrainInfo *info, BlockId id)
{
    Vec3 across, down;
    const GridPoint middle = {ldexp((id.x + 0.5) * BLOCK_SIZE, id.level),
                              ldexp((id.y + 0.5) * BLOCK_SIZE, id.level)};
    grid_steps(&info->grid, grid_nearest(&info->grid, middle), &across, &down);
    return ldexp(vec3_length(down), id.level);
}

typedef struct {
    const TerrainInfo *info;
    const float *heights_m;
    Rect ground;
    double slope_margin_m;
} Guide;

typedef struct {
    float low_m, high_m; // the wrong way round if all is void
    bool has_void;
} Extremes;

// Of these pixels and those beside them.
static Extremes find_extremes(const Guide *guide, Rect pixels)
{
    const Rect r = rect_clamped(rect_grown(pixels, 1), guide->ground);
    Extremes found = {INFINITY, -INFINITY, false};
    for (int32_t y = r.y; y <= rect_last_y(r); y++) {
        for (int32_t x = r.x; x <= rect_last_x(r); x++) {
            const float height_m = guide->heights_m[at(x, y, BLOCK_SIZE)];
            found = (Extremes){fminf(found.low_m, height_m), fmaxf(found.high_m, height_m),
                               found.has_void || isnan(height_m)};
        }
    }
    return found;
}

static void widen(const Guide *guide, Extremes extremes, double stored[2])
{
    const double *whole_m = guide->info->height_range_m,
                 margin_m = RANGE_MARGIN * (extremes.high_m - extremes.low_m) +
                            guide->slope_margin_m + LEAST_MARGIN_M;
    stored[0] = fmax(extremes.low_m - margin_m, fmin(whole_m[0], extremes.low_m)) /
                guide->info->height_scale;
    stored[1] = fmin(extremes.high_m + margin_m, fmax(whole_m[1], extremes.high_m)) /
                guide->info->height_scale;
}

// Ground is seldom rougher at a fine level than at a coarse one, so the guide's roughness serves.
static void estimate_detail(const Guide *guide, Rect pixels, BlockFacts *facts)
{
    const Rect r = rect_overlap(pixels, rect_grown(guide->ground, -1));
    float peak_m = rect_is_empty(r) ? (float)HIGHEST_LAND_M : 0;
    for (int32_t y = r.y; y <= rect_last_y(r); y++) {
        const float *row = guide->heights_m + at(0, y, BLOCK_SIZE);
        for (int32_t x = r.x; x <= rect_last_x(r); x++)
            peak_m =
                fmaxf(peak_m, fabsf(row[x] - 0.25f * (row[x - 1] + row[x + 1] +
                                                      row[x - BLOCK_SIZE] + row[x + BLOCK_SIZE])));
    }
    facts->detail_rms = facts->detail_peak = peak_m / (float)guide->info->height_scale;
}

static void estimate_heights(const Guide *guide, Rect pixels, Extremes all, BlockFacts *facts)
{
    const int32_t side = pixels.width / RANGE_SIDE;
    double whole[2], part[2];
    widen(guide, all, whole);
    facts->low = floor_i32(whole[0]);
    facts->high = ceil_i32(whole[1]) + 1;
    const double per_stored = 255.0 / (facts->high - facts->low);
    for (int32_t i = 0; i < RANGE_SIDE * RANGE_SIDE; i++) {
        const Extremes own =
            find_extremes(guide, (Rect){pixels.x + i % RANGE_SIDE * side,
                                        pixels.y + i / RANGE_SIDE * side, side, side});
        widen(guide, own.low_m <= own.high_m ? own : all, part);
        facts->ranges[i][0] = (uint8_t)clamp(floor((part[0] - facts->low) * per_stored), 0, 255);
        facts->ranges[i][1] = (uint8_t)clamp(ceil((part[1] - facts->low) * per_stored), 0, 255);
    }
    estimate_detail(guide, pixels, facts);
}

static void assume_anything(const TerrainInfo *info, BlockFacts *facts)
{
    facts->low = floor_i32(info->height_range_m[0] / info->height_scale);
    facts->high = ceil_i32(info->height_range_m[1] / info->height_scale);
    facts->detail_rms = facts->detail_peak = (float)(facts->high - facts->low);
    for (int32_t i = 0; i < RANGE_SIDE * RANGE_SIDE; i++)
        facts->ranges[i][1] = 255;
}

void picture_facts_estimate(const TerrainInfo *info, LayerId layer, BlockId page,
                            const float *heights_m, IndexPage *out)
{
    const BlockId source = picture_facts_source(info, page);
    const Guide guide = {info, heights_m, picture_ground(info, LAYER_HEIGHT, source),
                         fmin(SLOPE_MARGIN * cell_m(info, source), MOST_SLOPE_MARGIN_M)};
    const int32_t side = BLOCK_SIZE >> (source.level - page.level);
    const bool known = heights_m && !rect_is_empty(guide.ground);
    const Extremes unknown = {INFINITY, -INFINITY, true},
                   all = known && layer == LAYER_HEIGHT ? find_extremes(&guide, guide.ground)
                                                        : unknown;
    for (int32_t i = 0; i < PAGE_SIDE * PAGE_SIDE; i++) {
        const Rect pixels = {i % PAGE_SIDE * side, i / PAGE_SIDE * side, side, side};
        const Extremes own = known ? find_extremes(&guide, pixels) : unknown;
        const bool has_ground = own.low_m <= own.high_m;
        BlockFacts *facts = &out->facts[i];
        *facts = (BlockFacts){.size = 1};
        if (layer == LAYER_HEIGHT_MASK) {
            facts->low = own.has_void ? -1 : 1;
            facts->high = has_ground || !known ? 1 : -1;
        } else if (known && all.low_m <= all.high_m) {
            estimate_heights(&guide, pixels, has_ground ? own : all, facts);
        } else {
            assume_anything(info, facts);
        }
    }
}

void picture_facts_set_range(TerrainInfo *info, int32_t level, double low_m, double high_m)
{
    const GridPoint centre = grid_centre(&info->grid);
    const double relief_m = high_m - low_m,
                 size_m =
                     cell_m(info, (BlockId){level, floor_i32(ldexp(centre.x / BLOCK_SIZE, -level)),
                                            floor_i32(ldexp(centre.y / BLOCK_SIZE, -level))});
    // A summit is narrow and is lost in a large cell; a valley's floor is wide.
    info->height_range_m[0] =
        fmax(low_m - 0.02 * relief_m - 0.02 * size_m,
             fmin(low_m < LOWEST_LAND_M ? DEEPEST_SEA_M : LOWEST_LAND_M, low_m));
    info->height_range_m[1] =
        fmin(high_m + 0.02 * relief_m + fmin(0.5 * size_m, relief_m), fmax(HIGHEST_LAND_M, high_m));
    if (!(relief_m >= 0) || grid_wraps(&info->grid)) {
        info->height_range_m[0] = low_m < LOWEST_LAND_M ? DEEPEST_SEA_M : LOWEST_LAND_M;
        info->height_range_m[1] = fmax(HIGHEST_LAND_M, high_m);
    }
}
