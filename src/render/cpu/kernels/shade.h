// Colours each pixel once, from the facet that won it: what shaders/ground.frag does.
#pragma once

#include "render/cpu/kernels/sampler.h"
#include "render/cpu/kernels/sky.h"

// A facet for each lane.
typedef struct {
    Floats at[VALUE_COUNT], across[VALUE_COUNT], down[VALUE_COUNT];
    Floats x, y;
} Planes;

// Puts the facet's first `count` planes in these lanes.
INLINE void take_planes(Planes *planes, const Facet *facet, int32_t count, Mask lanes, bool all)
{
#define TAKE(field)                                                                                \
    planes->field = all ? floats(facet->field) : pick(lanes, floats(facet->field), planes->field)
#pragma GCC unroll 8
    for (int32_t i = 0; i < count; i++) {
        TAKE(at[i]);
        TAKE(across[i]);
        TAKE(down[i]);
    }
    TAKE(x);
    TAKE(y);
#undef TAKE
}

// Once x and y are the way from each facet's origin to its pixel.
INLINE Floats interpolate(const Planes *planes, int32_t value, Floats distance)
{
    return (planes->at[value] + planes->down[value] * planes->y +
            planes->across[value] * planes->x) *
           distance;
}

INLINE Footprints find_footprints(const Planes *planes, int32_t first, Floats distance)
{
    const Floats u = interpolate(planes, first, distance),
                 v = interpolate(planes, first + 1, distance), across = planes->across[VALUE_DEPTH],
                 down = planes->down[VALUE_DEPTH];
    return (Footprints){u,
                        v,
                        (planes->across[first] - u * across) * distance,
                        (planes->across[first + 1] - v * across) * distance,
                        (planes->down[first] - u * down) * distance,
                        (planes->down[first + 1] - v * down) * distance};
}

// Shades those of the pending lanes whose batch is the first one's, and takes them off.
INLINE Ints shade_batch(const Pass *pass, const Tile *tile, int32_t x, int32_t y,
                        const Facet *first, bool fades, Mask *pending)
{
    const int32_t index = tile_index(x, y), count = fades ? VALUE_FROM_V + 1 : VALUE_HAZE + 1;
    const Batch *batch = &pass->batches.items[first->batch];
    const Ints owners = load_ints(tile->owners + index);
    Mask lanes = both(*pending, equal(owners, ints((int32_t)(first - tile->facets.items))));
    Planes planes;
    take_planes(&planes, first, count, lanes, true);
    for (Mask rest = unless(*pending, lanes); any(rest);) {
        const uint32_t owner = tile->owners[index + __builtin_ctz(mask_bits(rest))];
        const Mask own = both(rest, equal(owners, ints((int32_t)owner)));
        rest = unless(rest, own);
        if (tile->facets.items[owner].batch == first->batch) {
            take_planes(&planes, &tile->facets.items[owner], count, own, false);
            lanes = either(lanes, own);
        }
    }
    *pending = unless(*pending, lanes);
    planes.x = to_floats(lane_columns() + x) - planes.x;
    planes.y = to_floats(lane_rows() + y) - planes.y;
    const Floats distance = 1 / load_floats(tile->depths + index),
                 ground = within(interpolate(&planes, VALUE_GROUND, distance), 0, 1),
                 haze = 255 * within(interpolate(&planes, VALUE_HAZE, distance), 0, 1);
    Colours colours = sample(batch->to, find_footprints(&planes, VALUE_U, distance), lanes);
    if (fades)
        colours = mixed_colours(
            sample(batch->from, find_footprints(&planes, VALUE_FROM_U, distance), lanes), colours,
            floats(batch->fade));
    const float *haze_colour = pass->air.haze_colour;
    return pack_colours((Colours){colours.red * ground + haze * haze_colour[0],
                                  colours.green * ground + haze * haze_colour[1],
                                  colours.blue * ground + haze * haze_colour[2]});
}

INLINE Ints background(const Pass *pass, const Tile *tile, int32_t x, int32_t y)
{
    const uint8_t *flat = pass->style.background;
    return pass->style.flat_background
               ? ints(flat[0] | flat[1] << 8 | flat[2] << 16)
               : sky_colours(&pass->air, to_floats(lane_columns() + (tile->pixels.x + x)),
                             to_floats(lane_rows() + (tile->pixels.y + y)));
}

static void shade(const Pass *pass, Tile *tile)
{
    for (int32_t y = 0; y < tile->pixels.height; y += ROWS) {
        for (int32_t x = 0; x < tile->pixels.width; x += BLOCK_SIDE) {
            const int32_t index = tile_index(x, y);
            Mask pending = less(floats(0), load_floats(tile->depths + index));
            Ints colours =
                mask_bits(pending) == (1U << LANES) - 1 ? ints(0) : background(pass, tile, x, y);
            while (any(pending)) {
                const Facet *first =
                    &tile->facets.items[tile->owners[index + __builtin_ctz(mask_bits(pending))]];
                const Mask before = pending;
                const Ints shaded = pass->batches.items[first->batch].from
                                        ? shade_batch(pass, tile, x, y, first, true, &pending)
                                        : shade_batch(pass, tile, x, y, first, false, &pending);
                colours = pick_ints(unless(before, pending), shaded, colours);
            }
            store_ints(tile->colours + index, colours);
        }
    }
}
