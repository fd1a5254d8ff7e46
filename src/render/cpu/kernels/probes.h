// Bilinear probes, queued and then fetched in one run. Most of a probe's time goes in waiting for
// its texels, and a queue lets those be on their way long before they are needed.
#pragma once

#include "render/cpu/kernels/arithmetic.h"

// With the rest of the shader's working memory, they fit the first cache.
enum { MOST_QUEUED_PROBES = 64 };

// Channels in 256ths, two to a lane.
typedef struct {
    Halves even, odd;
} Sums;

typedef struct {
    uint32_t texels[LANES]; // the top left one of each four
    Halves across, down;    // 256ths of the way to the next, in both halves
    Halves weight;          // of 65535
} Probe;

typedef struct {
    const Mip *mip;
    Sums *sums; // to add to
} ProbeEnds;

typedef struct {
    Probe probes[MOST_QUEUED_PROBES];
    ProbeEnds ends[MOST_QUEUED_PROBES];
    int32_t count;
} ProbeQueue;

INLINE Halves in_both_halves(Ints value)
{
    return (Halves)((Words)value | (Words)value << 16);
}

// From 0 to 1.
INLINE Halves probe_weight(Floats share)
{
    return in_both_halves(to_ints(share * 65535));
}

// Lanes share cache lines, so a third of them ask for nearly all.
INLINE void prefetch_texels(const ProbeQueue *queue, int32_t probe)
{
    const Mip *mip = queue->ends[probe].mip;
    const uint32_t *top = (const uint32_t *)mip->texels, *bottom = top + mip->width;
    for (int32_t lane = 0; lane < LANES; lane += 3) {
        __builtin_prefetch(top + queue->probes[probe].texels[lane]);
        __builtin_prefetch(bottom + queue->probes[probe].texels[lane]);
    }
}

// (u, v) is in 256ths of a texel, from the first one's centre. The queue has room.
INLINE void probe_add(ProbeQueue *queue, const Mip *mip, Floats u, Floats v, Halves weight,
                      Sums *sums)
{
    const Ints x = to_ints(within(u, 0, mip->last[0])), y = to_ints(within(v, 0, mip->last[1]));
    Probe *probe = &queue->probes[queue->count];
    queue->ends[queue->count++] = (ProbeEnds){mip, sums};
    store_ints(probe->texels, (y >> 8) * mip->width + (x >> 8));
    probe->across = in_both_halves(x & 255);
    probe->down = in_both_halves(y & 255);
    probe->weight = weight;
    __asm__("" ::: "memory"); // loading the indices back is cheaper than taking them from a vector
    prefetch_texels(queue, queue->count - 1);
}

INLINE void add_quads(const Quads *quads, Halves across, Halves down, Halves weight, Sums *sums)
{
    const Halves corner = (across * down + 128) >> 8;
    const Halves weights[4] = {256 - across - down + corner, across - corner, down - corner,
                               corner};
    Halves even = {0}, odd = {0};
    for (int32_t texel = 0; texel < 4; texel++) {
        even += ((Halves)quads->texels[texel] & 255) * weights[texel];
        odd += ((Halves)quads->texels[texel] >> 8) * weights[texel];
    }
    sums->even += high_product(even, weight);
    sums->odd += high_product(odd, weight);
}

// As probe_add, for a magnified texture. Its texels are close together, and seldom far to seek.
INLINE void probe_near(ProbeQueue *queue, const Mip *mip, Floats u, Floats v, Halves weight,
                       Sums *sums)
{
    const Ints x = to_ints(within(u, 0, mip->last[0])), y = to_ints(within(v, 0, mip->last[1]));
    Quads quads;
    if (fetch_near_quads(mip, x >> 8, y >> 8, &quads))
        add_quads(&quads, in_both_halves(x & 255), in_both_halves(y & 255), weight, sums);
    else
        probe_add(queue, mip, u, v, weight, sums);
}

static void probes_fetch(ProbeQueue *queue)
{
    for (int32_t i = 0; i < queue->count; i++) {
        const Probe *probe = &queue->probes[i];
        const Quads quads = fetch_quads(queue->ends[i].mip, probe->texels);
        add_quads(&quads, probe->across, probe->down, probe->weight, queue->ends[i].sums);
    }
    queue->count = 0;
}

INLINE void probes_make_room(ProbeQueue *queue, int32_t count)
{
    if (queue->count + count > MOST_QUEUED_PROBES)
        probes_fetch(queue);
}

// In 256ths.
INLINE Floats channel_of(const Sums *sums, int32_t channel)
{
    const int32_t shift = byte_shift(channel);
    return to_floats((Ints)((Words)(shift & 8 ? sums->odd : sums->even) >> (shift & 16) & 0xffff));
}
