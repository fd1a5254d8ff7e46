#include "wavelet/weights.h"

// One level's tiles from either source, measured in that level's samples.
typedef struct {
    const Weighting *weighting;
    const TilePattern *pattern; // NULL for the tree
    double x, y, size, overhang;
    int32_t level;
    bool echo; // of the tree, a turn away; it only tapers
} Tiles;

enum { MOST_SOURCES = 4 };

// Which of a tile's axes Method I tapers along.
typedef enum { MASK_NONE = 0, MASK_VERTICAL = 1, MASK_HORIZONTAL = 2, MASK_RADIAL = 3 } Mask;

// Coefficient n moves samples 2n - 1 to 2n + 3, and interpolation reaches one sample further.
enum { REACH = 3 };

float weights_profile(const Stitching *stitching, double offset, double half_width)
{
    const double a = stitching->taper[0], b = stitching->taper[1];
    if (offset >= b)
        return 0;
    if (offset <= a)
        return 1;
    const double fallen = (offset - a) / (b - a), span = fmax((b - a) * half_width, 2);
    switch (stitching->profile) {
    case PROFILE_GAUSSIAN: // the variance is that of `span` consecutive whole numbers
        return (float)exp(-(fallen * span) * (fallen * span) / (2 * (span * span - 1) / 12));
    case PROFILE_COSINE:
        return (float)(0.5 + 0.5 * cos(fallen * PI));
    default:
        return (float)(1 - fallen);
    }
}

int32_t pattern_level(const TilePattern *pattern, int32_t x, int32_t y)
{
    const int32_t steps = (x > 1 ? x - 1 : 1 - x) + (y > 1 ? y - 1 : 1 - y);
    return pattern->levels[min_i32(steps, 2)];
}

// Returns how many sources there are; the pattern comes first.
static int32_t list_tiles(const Weighting *weighting, int32_t level, Tiles out[MOST_SOURCES])
{
    const double scale = ldexp(1, -level);
    const TilePattern *pattern = weighting->pattern;
    const TileTree *tree = weighting->tree;
    int32_t count = 0;
    if (pattern)
        out[count++] = (Tiles){
            weighting, pattern, pattern->x * scale, pattern->y * scale, pattern->tile * scale, 0,
            level,     false};
    for (int32_t i = 0; tree && i < (weighting->wraps ? 3 : 1); i++) {
        const double turn = (i == 2 ? -1 : i) * scale * weighting->bounds.width;
        out[count++] =
            (Tiles){weighting, NULL, turn, 0, tree->size, tree->overhang * scale, level, i > 0};
    }
    return count;
}

static Area tile_area(const Tiles *tiles, int32_t x, int32_t y)
{
    const double left = tiles->x + x * tiles->size, top = tiles->y + y * tiles->size;
    const double edge = tiles->weighting->wraps && !tiles->pattern
                            ? tiles->x + ldexp(tiles->weighting->bounds.width, -tiles->level)
                            : INFINITY;
    return (Area){left, top, fmin(left + tiles->size, edge), top + tiles->size};
}

static bool is_missing(const Tiles *tiles, int32_t x, int32_t y)
{
    const Area area = tile_area(tiles, x, y);
    const Rect bounds = tiles->weighting->bounds;
    const double scale = ldexp(1, -tiles->level);
    const double turn = tiles->echo ? tiles->x : 0;
    if (area.right <= turn + bounds.x * scale ||
        area.left >= turn + (bounds.x + bounds.width) * scale || area.bottom <= bounds.y * scale ||
        area.top >= (bounds.y + bounds.height) * scale)
        return false;
    const TileTree *tree = tiles->weighting->tree;
    return tiles->pattern ? pattern_level(tiles->pattern, x, y) > tiles->level
                          : !tree->has(tree->context, tiles->level, x, y);
}

// How many samples from a missing tile the weights stay below 1.
static double taper_length(const Tiles *tiles)
{
    const Stitching *stitching = &tiles->weighting->stitching;
    return stitching->method == METHOD_MOSAIC
               ? (1 - stitching->taper[0]) * tiles->size / 2 + REACH + 1
               : 0;
}

static Rect tiles_near(const Tiles *tiles, Rect coefficients)
{
    const double margin = taper_length(tiles) + fabs(tiles->overhang);
    if (tiles->echo && (tiles->x > 0 ? 2.0 * rect_last_x(coefficients) + 1 + margin < tiles->x
                                     : 2.0 * coefficients.x > margin))
        return (Rect){0};
    return rect_spanning(
        floor_i32((2.0 * coefficients.x - margin - tiles->x) / tiles->size),
        floor_i32((2.0 * coefficients.y - margin - tiles->y) / tiles->size),
        floor_i32((2.0 * rect_last_x(coefficients) + 1 + margin - tiles->x) / tiles->size),
        floor_i32((2.0 * rect_last_y(coefficients) + 1 + margin - tiles->y) / tiles->size));
}

// The coefficients whose even sample lies in the area, or within `margin` of it.
static Rect coefficients_in(Area area, double margin, Rect coefficients)
{
    return rect_overlap(coefficients, rect_spanning(ceil_i32((area.left - margin) / 2),
                                                    ceil_i32((area.top - margin) / 2),
                                                    ceil_i32((area.right + margin) / 2) - 1,
                                                    ceil_i32((area.bottom + margin) / 2) - 1));
}

static double gap_to(double low, double high, int32_t coefficient)
{
    const double centre = 2.0 * coefficient + 1;
    return clamp((centre < low ? low - centre : centre - high) - REACH, 0, INFINITY);
}

// Distance is Euclidean, so the same rule makes the straight tapers and the diagonal one.
static void taper_towards(const Tiles *tiles, Area area, Rect coefficients, float *out)
{
    const Stitching *stitching = &tiles->weighting->stitching;
    const double before = fmin(tiles->overhang, 0), after = fmax(tiles->overhang, 0);
    area = (Area){area.left + before, area.top + before, area.right + after, area.bottom + after};
    const Rect near = coefficients_in(area, taper_length(tiles), coefficients);
    for (int32_t y = near.y; y <= rect_last_y(near); y++) {
        const double down = gap_to(area.top, area.bottom, y);
        for (int32_t x = near.x; x <= rect_last_x(near); x++) {
            const double across = gap_to(area.left, area.right, x);
            const double gap =
                across == 0 || down == 0 ? across + down : sqrt(across * across + down * down);
            float *weight = out + rect_index(coefficients, x, y);
            *weight = stitching->method != METHOD_MOSAIC || gap == 0
                          ? 0
                          : min_f32(*weight, weights_profile(stitching, 1 - 2 * gap / tiles->size,
                                                             tiles->size / 4));
        }
    }
}

// In the papers' window a tile's place chooses its mask. In the tree a tile is a block
// at the rim of a window's tile, and its missing neighbours choose.
static Mask choose_mask(const Tiles *tiles, int32_t x, int32_t y)
{
    if (tiles->pattern) {
        const int32_t *below = tiles->pattern->masked_below;
        if (x == 1 && y == 1)
            return tiles->level < below[0] ? MASK_RADIAL : MASK_NONE;
        if (tiles->level >= below[1])
            return MASK_NONE;
        if (y == 1 && (x == 0 || x == 2))
            return MASK_HORIZONTAL;
        return x == 1 && (y == 0 || y == 2) ? MASK_VERTICAL : MASK_NONE;
    }
    const bool across = is_missing(tiles, x - 1, y) || is_missing(tiles, x + 1, y);
    const bool down = is_missing(tiles, x, y - 1) || is_missing(tiles, x, y + 1);
    return (Mask)((across ? MASK_VERTICAL : 0) | (down ? MASK_HORIZONTAL : 0));
}

// `offset` is from the middle of tile (x, y), along the axis (dx, dy).
static float mask_along(const Tiles *tiles, int32_t x, int32_t y, int32_t dx, int32_t dy,
                        double offset)
{
    const int32_t side = offset < 0 ? -1 : 1;
    const double half = tiles->size / 2;
    return tiles->pattern || is_missing(tiles, x + side * dx, y + side * dy)
               ? weights_profile(&tiles->weighting->stitching, fabs(offset) / half, half / 2)
               : 1;
}

static void apply_mask(const Tiles *tiles, int32_t column, int32_t row, Rect coefficients,
                       float *out)
{
    const Area area = tile_area(tiles, column, row);
    const Mask mask = choose_mask(tiles, column, row);
    const double half = tiles->size / 2;
    const Rect inside = coefficients_in(area, 0, coefficients);
    for (int32_t y = inside.y; y <= rect_last_y(inside) && mask != MASK_NONE; y++) {
        const float down = mask_along(tiles, column, row, 0, 1, 2.0 * y + 1 - area.top - half);
        for (int32_t x = inside.x; x <= rect_last_x(inside); x++) {
            const float across =
                mask_along(tiles, column, row, 1, 0, 2.0 * x + 1 - area.left - half);
            const float straight = mask == MASK_HORIZONTAL ? down : across;
            // A block at a corner lies beside others that taper to nothing along each of its sides.
            const float both = tiles->pattern ? (across + down) / 2 : min_f32(across, down);
            float *weight = out + rect_index(coefficients, x, y);
            *weight = min_f32(*weight, mask == MASK_RADIAL ? both : straight);
        }
    }
}

static bool is_masked(const Tiles *tiles)
{
    return tiles->weighting->stitching.method == METHOD_TILES && !tiles->echo &&
           (tiles->pattern || !tiles->weighting->pattern);
}

WeightSpread weights_fill(const Weighting *weighting, int32_t level, Rect coefficients, float *out)
{
    const size_t count = rect_area(coefficients);
    const float start = level >= 0 ? 1.0f : 0.0f;
    for (size_t i = 0; i < count; i++)
        out[i] = start;
    if (level < 0)
        return WEIGHTS_ZERO;
    Tiles sources[MOST_SOURCES];
    const int32_t source_count = list_tiles(weighting, level, sources);
    for (const Tiles *tiles = sources; tiles < sources + source_count; tiles++) {
        const Rect near = tiles_near(tiles, coefficients);
        for (int32_t y = near.y; y <= rect_last_y(near); y++) {
            for (int32_t x = near.x; x <= rect_last_x(near); x++) {
                if (is_missing(tiles, x, y))
                    taper_towards(tiles, tile_area(tiles, x, y), coefficients, out);
                else if (is_masked(tiles))
                    apply_mask(tiles, x, y, coefficients, out);
            }
        }
    }
    if (memcmp(out, out + 1, (count - 1) * sizeof *out) != 0 || (out[0] != 0 && out[0] != 1))
        return WEIGHTS_MIXED;
    return out[0] == 0 ? WEIGHTS_ZERO : WEIGHTS_ONE;
}

uint64_t weights_hash(const Weighting *weighting, int32_t level, Rect coefficients, uint64_t hash)
{
    Tiles sources[MOST_SOURCES];
    const int32_t source_count = level >= 0 ? list_tiles(weighting, level, sources) : 0;
    for (const Tiles *tiles = sources; tiles < sources + source_count; tiles++) {
        const Rect near = tiles_near(tiles, coefficients);
        for (int32_t y = near.y; y <= rect_last_y(near); y++) {
            for (int32_t x = near.x; x <= rect_last_x(near); x++) {
                const bool missing = is_missing(tiles, x, y);
                if (!missing && !is_masked(tiles))
                    continue;
                const Area area = tile_area(tiles, x, y);
                hash = hash_add_real(hash_add_real(hash_add_real(hash, area.left), area.top),
                                     area.right);
                hash = hash_add(hash, 8 * (uint64_t)level +
                                          (missing ? 4 : (uint64_t)choose_mask(tiles, x, y)));
                if (!missing && !tiles->pattern)
                    hash = hash_add(hash_add(hash, is_missing(tiles, x - 1, y)),
                                    is_missing(tiles, x, y - 1));
            }
        }
    }
    return hash;
}

static Rect area_samples(Area area, int32_t level)
{
    const double scale = ldexp(1, level), most = 1 << 30;
    return rect_spanning(ceil_i32(fmax(area.left * scale, 0)), ceil_i32(fmax(area.top * scale, 0)),
                         ceil_i32(fmin(area.right * scale, most)) - 1,
                         ceil_i32(fmin(area.bottom * scale, most)) - 1);
}

Rect weights_tile_at(const Weighting *weighting, int32_t level, int32_t x, int32_t y, Rect *own)
{
    Tiles tiles[MOST_SOURCES];
    if (list_tiles(weighting, level, tiles) == 0)
        return *own = weighting->bounds;
    const int32_t column = floor_i32((x - tiles->x) / tiles->size),
                  row = floor_i32((y - tiles->y) / tiles->size);
    const Area area = tile_area(tiles, column, row);
    *own = area_samples(area, level);
    // Blocks that have the same level lie in one tile of a window, and are not cut apart.
    const double reach = tiles->pattern ? 0 : tiles->size;
    return area_samples((Area){area.left - (is_missing(tiles, column - 1, row) ? 0 : reach),
                               area.top - (is_missing(tiles, column, row - 1) ? 0 : reach),
                               area.right + (is_missing(tiles, column + 1, row) ? 0 : reach),
                               area.bottom + (is_missing(tiles, column, row + 1) ? 0 : reach)},
                        level);
}
