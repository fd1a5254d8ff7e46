// Anisotropic texture filtering.
//
// A pixel's footprint is an ellipse. Its short axis chooses the mip, and bilinear probes spread
// along its long one. One probe parts into two as the ellipse lengthens, a third grows between them
// and parts in its turn, and each mip fades into the next. So the colour never jumps. A lane gives
// no weight to the probes that only its neighbours need.
#pragma once

#include "render/cpu/kernels/probes.h"

// Lengths are in texels of the mip that is being read, and squared.
// One probe serves a footprint up to this long.
#define ONE_PROBE 1.0f
// Two and three probes serve up to these variances, at which they are a little over a texel apart.
#define TWO_PROBES 0.36f
#define THREE_PROBES 0.96f
// Four serve a footprint this many times as long as it may be wide.
#define LONGEST_ASPECT 16.0f
// In mips: the next begins to show at a footprint 2^this wide, and takes this long to fade in.
#define FADE_BEGINS 0.35f
#define FADE_LENGTH 0.5f

enum { MOST_QUEUED_LOOKUPS = 16 };

// In texels of the largest mip.
typedef struct {
    Floats u, v;
    Floats u_across, v_across, u_down, v_down; // from one pixel to the next
} Footprints;

// Footprints that need more than one probe, as ellipses.
typedef struct {
    Floats u, v;
    Floats major, minor;     // the axes, squared
    Floats major_u, major_v; // the long one's direction
    Floats mip;              // a whole number but for where one fades into the next
    Floats weight;
    const CpuTexture *texture;
    Sums *sums;
} Lookup;

// Lookups wait too: a branch that hangs on a long sum is costly to guess wrong.
typedef struct {
    Lookup lookups[MOST_QUEUED_LOOKUPS];
    int32_t count;
    ProbeQueue queue;
} Sampler;

// The probes are spread so that their variance is what the footprint has beyond one probe's.
INLINE void probe_along(ProbeQueue *queue, const Lookup *lookup, const Mip *mip, float scale,
                        Floats weight)
{
    const Floats zero = floats(0),
                 beyond = lookup->major * (scale * scale) -
                          most(lookup->minor * (scale * scale), floats(ONE_PROBE)),
                 variance = pick(less(zero, weight), within(beyond * (1.0f / 12), 0, 4), zero),
                 u = lookup->u * (256 * scale) - 127.5f, v = lookup->v * (256 * scale) - 127.5f;
    const Mask two = less(zero, variance), three = less(floats(TWO_PROBES), variance),
               four = less(floats(THREE_PROBES), variance);
    probes_make_room(queue, MOST_PROBES);
    if (!any(two)) {
        probe_add(queue, mip, u, v, probe_weight(weight), lookup->sums);
        return;
    }
    // The inner probes' share reaches a third with three, and a half with four that are evenly
    // spaced.
    const Floats inner_share = within(
                     (variance - TWO_PROBES) * (1 / (3 * (THREE_PROBES - TWO_PROBES))), 0, 0.5f),
                 inner = most(variance - THREE_PROBES, zero) * 0.3f,
                 outer = 256 * root((variance - inner * inner_share) / (1 - inner_share)),
                 outer_weight = weight * (1 - inner_share), inner_weight = weight * inner_share;
    Floats du = lookup->major_u * outer, dv = lookup->major_v * outer;
    probe_add(queue, mip, u + du, v + dv, probe_weight(pick(two, outer_weight * 0.5f, weight)),
              lookup->sums);
    probe_add(queue, mip, u - du, v - dv, probe_weight(pick(two, outer_weight * 0.5f, zero)),
              lookup->sums);
    if (!any(three))
        return;
    du = lookup->major_u * (256 * root(inner));
    dv = lookup->major_v * (256 * root(inner));
    probe_add(queue, mip, u + du, v + dv,
              probe_weight(pick(four, inner_weight * 0.5f, inner_weight)), lookup->sums);
    if (any(four))
        probe_add(queue, mip, u - du, v - dv, probe_weight(pick(four, inner_weight * 0.5f, zero)),
                  lookup->sums);
}

static void queue_probes(Sampler *sampler)
{
    for (const Lookup *lookup = sampler->lookups; lookup < sampler->lookups + sampler->count;
         lookup++) {
        Mask wanted = less(floats(0), lookup->weight);
        float scale = 1;
        for (int32_t level = 0; any(wanted); level++, scale /= 2) {
            const Floats share = 1 - magnitude(lookup->mip - (float)level);
            if (any(both(wanted, less(floats(0), share))))
                probe_along(&sampler->queue, lookup, &lookup->texture->mips[level], scale,
                            most(share, floats(0)) * lookup->weight);
            wanted = both(wanted, less(floats((float)level), lookup->mip));
        }
    }
    sampler->count = 0;
}

INLINE Floats choose_mips(const CpuTexture *texture, Floats major, Floats minor)
{
    // A float's bits, read as a number, rise evenly with its logarithm, to within a tenth.
    const Floats width = most(most(minor, major * (1 / LONGEST_ASPECT)), floats(0)),
                 level = within(to_floats((Ints)width) * 0x1p-24f - (63.5f + FADE_BEGINS), 0,
                                (float)(texture->mip_count - 1)),
                 whole = to_floats(to_ints(level));
    return whole + least((level - whole) * (1 / FADE_LENGTH), floats(1));
}

// Has the texture's colour, times `weight`, added to these lanes of the sums by sampler_finish.
INLINE void sampler_add(Sampler *sampler, const CpuTexture *texture, Footprints f, Mask lanes,
                        float weight, Sums *sums)
{
    const Floats uu = f.u_across * f.u_across + f.u_down * f.u_down,
                 vv = f.v_across * f.v_across + f.v_down * f.v_down,
                 weights = pick(lanes, floats(weight), floats(0));
    // A little short of the limit, so that the long way round gives the same for all rounding.
    if (!texture->blocky && !any(unless(lanes, less(uu + vv, floats(0.99f * ONE_PROBE))))) {
        probes_make_room(&sampler->queue, 1);
        probe_add(&sampler->queue, texture->mips, f.u * 256 - 127.5f, f.v * 256 - 127.5f,
                  probe_weight(weights), sums);
        return;
    }
    const Floats uv = f.u_across * f.v_across + f.u_down * f.v_down, mean = (uu + vv) * 0.5f,
                 lean = (uu - vv) * 0.5f, excess = root(lean * lean + uv * uv),
                 cosine = within(lean / excess * 0.5f, -0.5f, 0.5f);
    if (texture->blocky) {
        const Mask magnified = at_most(mean + excess, floats(ONE_PROBE));
        f.u = pick(magnified, rounded(f.u - 0.5f) + 0.5f, f.u);
        f.v = pick(magnified, rounded(f.v - 0.5f) + 0.5f, f.v);
    }
    Lookup *lookup = &sampler->lookups[sampler->count++];
    lookup->u = f.u;
    lookup->v = f.v;
    lookup->major = mean + excess;
    lookup->minor = mean - excess;
    lookup->major_u = root(0.5f + cosine);
    lookup->major_v = (Floats)((Ints)root(0.5f - cosine) | ((Ints)uv & INT32_MIN));
    lookup->mip = choose_mips(texture, mean + excess, mean - excess);
    lookup->weight = weights;
    lookup->texture = texture;
    lookup->sums = sums;
    if (sampler->count == MOST_QUEUED_LOOKUPS)
        queue_probes(sampler);
}

INLINE void sampler_finish(Sampler *sampler)
{
    queue_probes(sampler);
    probes_fetch(&sampler->queue);
}
