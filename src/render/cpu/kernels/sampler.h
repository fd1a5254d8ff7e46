// Anisotropic texture filtering.
//
// A pixel's footprint is an ellipse. Its short axis chooses the mip, and bilinear probes spread
// along its long one. One probe parts into two as the ellipse lengthens, a third grows between them
// and parts in its turn, and each mip fades into the next. So the colour never jumps. A lane gives
// no weight to the probes that only its neighbours need.
#pragma once

#include "render/cpu/kernels/probes.h"

// Lengths are in texels of the mip that is being read.
// One probe serves a footprint up to this long.
#define ONE_PROBE 0.75f
// Two and three serve up to these standard deviations, at which they are 1.3 texels apart.
#define TWO_PROBES 0.67f
#define THREE_PROBES 1.1f
// The mip is no finer than for a footprint this many times as long as it is wide.
#define LONGEST_ASPECT 2.8f
// In mips: the next begins to show at a footprint 2^this wide, and takes this long to fade in.
#define FADE_BEGINS 0.25f
#define FADE_LENGTH 0.4f

enum { MOST_QUEUED_LOOKUPS = 20 };

// Texels from one pixel to the next.
typedef struct {
    Floats u_across, v_across, u_down, v_down;
} Footprints;

typedef struct {
    Floats major, minor;     // the axes' lengths
    Floats major_u, major_v; // the long one's direction
    Floats mip;              // a whole number but for where one fades into the next
} Ellipses;

typedef struct {
    Floats u, v; // in texels of the largest mip
    Floats weight;
    union {
        Footprints footprints;
        Ellipses ellipses; // in their place, if they need more than one probe
    };
    const CpuTexture *texture;
    Sums *sums;
} Lookup;

// Lookups are queued, and each step is taken for all of them before the next. A processor overlaps
// the turns of a short loop, but would wait its way through one long chain of sums.
typedef struct {
    Lookup lookups[MOST_QUEUED_LOOKUPS];
    int32_t count;
    ProbeQueue queue;
} Sampler;

// The probes are spread so that their variance is what the footprint has beyond one probe's. Two
// straight lines stand in for the root that this takes.
INLINE void probe_along(ProbeQueue *queue, const Lookup *lookup, const Mip *mip, float scale,
                        Floats weight)
{
    const Ellipses *ellipses = &lookup->ellipses;
    const Floats zero = floats(0),
                 beyond =
                     ellipses->major * scale - most(ellipses->minor * scale, floats(ONE_PROBE)),
                 deviation = pick(less(zero, weight),
                                  within(least(0.8f * beyond, 0.14f + 0.31f * beyond), 0, 2), zero),
                 u = lookup->u * (256 * scale) - 127.5f, v = lookup->v * (256 * scale) - 127.5f;
    const Mask two = less(zero, deviation), three = less(floats(TWO_PROBES), deviation),
               four = less(floats(THREE_PROBES), deviation);
    probes_make_room(queue, MOST_PROBES);
    if (!any(two)) {
        probe_add(queue, mip, u, v, probe_weight(weight), lookup->sums);
        return;
    }
    // The inner probes' share reaches a third with three, and a half with four that are evenly
    // spaced.
    const Floats inner_share = within(
                     (deviation - TWO_PROBES) * (1 / (3 * (THREE_PROBES - TWO_PROBES))), 0, 0.5f),
                 inner = most(deviation - THREE_PROBES, zero) * 256,
                 outer = deviation * (256 + 256 * 0.68f * inner_share),
                 outer_weight = weight * (1 - inner_share), inner_weight = weight * inner_share;
    Floats du = lookup->ellipses.major_u * outer, dv = lookup->ellipses.major_v * outer;
    probe_add(queue, mip, u + du, v + dv, probe_weight(pick(two, outer_weight * 0.5f, weight)),
              lookup->sums);
    probe_add(queue, mip, u - du, v - dv, probe_weight(pick(two, outer_weight * 0.5f, zero)),
              lookup->sums);
    if (!any(three))
        return;
    du = lookup->ellipses.major_u * inner;
    dv = lookup->ellipses.major_v * inner;
    probe_add(queue, mip, u + du, v + dv,
              probe_weight(pick(four, inner_weight * 0.5f, inner_weight)), lookup->sums);
    if (any(four))
        probe_add(queue, mip, u - du, v - dv, probe_weight(pick(four, inner_weight * 0.5f, zero)),
                  lookup->sums);
}

INLINE void probe_mips(ProbeQueue *queue, const Lookup *lookup)
{
    Mask wanted = less(floats(0), lookup->weight);
    float scale = 1;
    for (int32_t level = 0; any(wanted); level++, scale /= 2) {
        const Floats share = 1 - magnitude(lookup->ellipses.mip - (float)level);
        if (any(both(wanted, less(floats(0), share))))
            probe_along(queue, lookup, &lookup->texture->mips[level], scale,
                        most(share, floats(0)) * lookup->weight);
        wanted = both(wanted, less(floats((float)level), lookup->ellipses.mip));
    }
}

INLINE Floats choose_mips(const CpuTexture *texture, Floats major, Floats minor)
{
    // A float's bits, read as a number, rise evenly with its logarithm, to within a tenth.
    const Floats width = most(most(minor, major * (1 / LONGEST_ASPECT)), floats(0)),
                 level = within(to_floats((Ints)width) * 0x1p-23f - (127 + FADE_BEGINS), 0,
                                (float)(texture->mip_count - 1)),
                 whole = to_floats(to_ints(level));
    return whole + least((level - whole) * (1 / FADE_LENGTH), floats(1));
}

// A little short of the limit, so that the long way round gives the same for all rounding.
INLINE bool needs_one_probe(const Lookup *lookup)
{
    const Footprints *f = &lookup->footprints;
    const Floats size = (f->u_across * f->u_across + f->u_down * f->u_down) +
                        (f->v_across * f->v_across + f->v_down * f->v_down);
    return !any(unless(less(floats(0), lookup->weight),
                       less(size, floats(0.99f * ONE_PROBE * ONE_PROBE)))) &
           !lookup->texture->blocky;
}

INLINE void find_ellipses(Lookup *lookup)
{
    const Footprints f = lookup->footprints;
    const Floats uu = f.u_across * f.u_across + f.u_down * f.u_down,
                 vv = f.v_across * f.v_across + f.v_down * f.v_down,
                 uv = f.u_across * f.v_across + f.u_down * f.v_down, mean = (uu + vv) * 0.5f,
                 lean = (uu - vv) * 0.5f, excess = root(lean * lean + uv * uv),
                 major = root(mean + excess), minor = root(most(mean - excess, floats(0))),
                 larger = excess + magnitude(lean),
                 per_length = 1 / root(larger * larger + uv * uv);
    const Mask along_u = less(floats(0), lean);
    if (lookup->texture->blocky) {
        const Mask magnified = at_most(major, floats(1));
        lookup->u = pick(magnified, rounded(lookup->u - 0.5f) + 0.5f, lookup->u);
        lookup->v = pick(magnified, rounded(lookup->v - 0.5f) + 0.5f, lookup->v);
    }
    // A circle has no direction, but NaN times an offset of 0 would move its probe.
    lookup->ellipses =
        (Ellipses){major, minor, within(pick(along_u, larger, uv) * per_length, -1, 1),
                   within(pick(along_u, uv, larger) * per_length, -1, 1),
                   choose_mips(lookup->texture, major, minor)};
}

static void queue_probes(Sampler *sampler)
{
    Lookup *small[MOST_QUEUED_LOOKUPS], *large[MOST_QUEUED_LOOKUPS];
    int32_t small_count = 0, large_count = 0;
    for (int32_t i = 0; i < sampler->count; i++) {
        const bool is_small = needs_one_probe(&sampler->lookups[i]);
        small[small_count] = large[large_count] = &sampler->lookups[i];
        small_count += is_small;
        large_count += !is_small;
    }
    probes_make_room(&sampler->queue, small_count);
    for (int32_t i = 0; i < small_count; i++)
        probe_near(&sampler->queue, small[i]->texture->mips, small[i]->u * 256 - 127.5f,
                   small[i]->v * 256 - 127.5f, probe_weight(small[i]->weight), small[i]->sums);
    for (int32_t i = 0; i < large_count; i++)
        find_ellipses(large[i]);
    for (int32_t i = 0; i < large_count; i++)
        probe_mips(&sampler->queue, large[i]);
    sampler->count = 0;
}

INLINE void sampler_make_room(Sampler *sampler, int32_t count)
{
    if (sampler->count + count > MOST_QUEUED_LOOKUPS)
        queue_probes(sampler);
}

// The caller gives the lookup its place and footprints. By sampler_finish, the texture's colour
// times the weight has been added to the sums. There is room.
INLINE Lookup *sampler_add(Sampler *sampler, const CpuTexture *texture, Floats weight, Sums *sums)
{
    Lookup *lookup = &sampler->lookups[sampler->count++];
    lookup->weight = weight;
    lookup->texture = texture;
    lookup->sums = sums;
    return lookup;
}

INLINE void sampler_finish(Sampler *sampler)
{
    queue_probes(sampler);
    probes_fetch(&sampler->queue);
}
