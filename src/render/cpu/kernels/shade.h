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

INLINE void set_footprints(Lookup *lookup, const Planes *planes, int32_t first, Floats distance)
{
    const Floats u = interpolate(planes, first, distance),
                 v = interpolate(planes, first + 1, distance), across = planes->across[VALUE_DEPTH],
                 down = planes->down[VALUE_DEPTH];
    lookup->u = u;
    lookup->v = v;
    lookup->footprints = (Footprints){(planes->across[first] - u * across) * distance,
                                      (planes->across[first + 1] - v * across) * distance,
                                      (planes->down[first] - u * down) * distance,
                                      (planes->down[first + 1] - v * down) * distance};
}

// A vector of pixels whose texels are on their way.
typedef struct {
    Sums sums;
    Floats ground, haze;
} Shading;

// Begins on those of the pending lanes whose batch is the first one's, and takes them off.
INLINE void shade_batch(const Pass *pass, const Tile *tile, int32_t x, int32_t y,
                        uint32_t first_owner, bool fades, Mask *pending, Sampler *sampler,
                        Shading *shading)
{
    const int32_t index = tile_index(x, y), count = fades ? VALUE_FROM_V + 1 : VALUE_HAZE + 1;
    const Facet *first = &tile->facets.items[first_owner];
    const Batch *batch = &pass->batches.items[first->batch];
    const Ints owners = load_ints(tile->owners + index);
    Mask lanes = both(*pending, equal(owners, ints((int32_t)first_owner)));
    Planes planes;
    take_planes(&planes, first, count, lanes, true);
    for (uint32_t rest = mask_bits(unless(both(*pending, firsts(owners, *pending)), lanes)); rest;
         rest &= rest - 1) {
        const uint32_t owner = tile->owners[index + __builtin_ctz(rest)];
        const Mask own = both(*pending, equal(owners, ints((int32_t)owner)));
        if (tile->facets.items[owner].batch == first->batch) {
            take_planes(&planes, &tile->facets.items[owner], count, own, false);
            lanes = either(lanes, own);
        }
    }
    *pending = unless(*pending, lanes);
    planes.x = to_floats(lane_columns() + x) - planes.x;
    planes.y = to_floats(lane_rows() + y) - planes.y;
    const Floats distance = 1 / load_floats(tile->depths + index);
    shading->ground = pick(lanes, interpolate(&planes, VALUE_GROUND, distance), shading->ground);
    shading->haze = pick(lanes, interpolate(&planes, VALUE_HAZE, distance), shading->haze);
    set_footprints(sampler_add(sampler, batch->to,
                               pick(lanes, floats(fades ? batch->fade : 1), floats(0)),
                               &shading->sums),
                   &planes, VALUE_U, distance);
    if (fades)
        set_footprints(sampler_add(sampler, batch->from,
                                   pick(lanes, floats(1 - batch->fade), floats(0)), &shading->sums),
                       &planes, VALUE_FROM_U, distance);
}

INLINE void begin_vector(const Pass *pass, const Tile *tile, int32_t x, int32_t y, Sampler *sampler,
                         Shading *shading)
{
    const int32_t index = tile_index(x, y);
    shading->sums.even = shading->sums.odd = (Halves){0};
    shading->ground = shading->haze = floats(0);
    for (Mask pending = less(floats(0), load_floats(tile->depths + index)); any(pending);) {
        sampler_make_room(sampler, 2);
        const uint32_t owner = tile->owners[index + __builtin_ctz(mask_bits(pending))];
        if (pass->batches.items[tile->facets.items[owner].batch].from)
            shade_batch(pass, tile, x, y, owner, true, &pending, sampler, shading);
        else
            shade_batch(pass, tile, x, y, owner, false, &pending, sampler, shading);
    }
}

INLINE Ints background(const Pass *pass, const Tile *tile, int32_t x, int32_t y)
{
    const uint8_t *flat = pass->style.background;
    return pass->style.flat_background
               ? ints(flat[0] | flat[1] << 8 | flat[2] << 16)
               : sky_colours(&pass->air, to_floats(lane_columns() + (tile->pixels.x + x)),
                             to_floats(lane_rows() + (tile->pixels.y + y)));
}

INLINE void finish_vector(const Pass *pass, Tile *tile, int32_t x, int32_t y,
                          const Shading *shading)
{
    const int32_t index = tile_index(x, y);
    const float *haze_colour = pass->air.haze_colour;
    const Floats ground = within(shading->ground, 0, 1) * (1.0f / 256),
                 haze = within(shading->haze, 0, 1) * 255;
    Ints colours =
        pack_colours((Colours){channel_of(&shading->sums, 0) * ground + haze * haze_colour[0],
                               channel_of(&shading->sums, 1) * ground + haze * haze_colour[1],
                               channel_of(&shading->sums, 2) * ground + haze * haze_colour[2]});
    const Mask bare = at_most(load_floats(tile->depths + index), floats(0));
    if (any(bare))
        colours = pick_ints(bare, background(pass, tile, x, y), colours);
    store_ints(tile->colours + index, colours);
}

static void shade(const Pass *pass, Tile *tile)
{
    Sampler sampler;
    Shading row[TILE_SIDE / BLOCK_SIDE];
    sampler.count = sampler.queue.count = 0;
    const int32_t count = divide_up(tile->pixels.width, BLOCK_SIDE);
    for (int32_t y = 0; y < tile->pixels.height; y += ROWS) {
        for (int32_t i = 0; i < count; i++)
            begin_vector(pass, tile, i * BLOCK_SIDE, y, &sampler, &row[i]);
        sampler_finish(&sampler);
        for (int32_t i = 0; i < count; i++)
            finish_vector(pass, tile, i * BLOCK_SIDE, y, &row[i]);
    }
}
