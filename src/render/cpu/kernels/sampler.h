// Anisotropic texture filtering.
//
// A pixel's footprint is an ellipse. Its short axis chooses the mip, and bilinear probes spread
// along its long one. One probe parts into two as the ellipse lengthens, and those into four, and
// each mip fades into the next, so the colour never jumps. Probes that have not parted add up to
// exactly what one gives, so a lane does not care how many its neighbours need.
#pragma once

#include "render/cpu/kernels/arithmetic.h"

// Lengths are in texels of the mip that is being read, and squared.
// One probe serves a footprint up to this long.
#define ONE_PROBE 1.0f
// Two lie at most this far from the middle before they part.
#define TWO_PROBES 0.3f
// Four serve a footprint this many times as long as it may be wide.
#define LONGEST_ASPECT 16.0f
// In mips: the next begins to show at a footprint 2^this wide, and takes this long to fade in.
#define FADE_BEGINS 0.35f
#define FADE_LENGTH 0.5f

// In texels of the largest mip.
typedef struct {
    Floats u, v;
    Floats u_across, v_across, u_down, v_down; // from one pixel to the next
} Footprints;

// Channels in 256ths, two to a lane.
typedef struct {
    Halves even, odd;
} Sums;

INLINE Halves in_both_halves(Ints value)
{
    return (Halves)(value | value << 16);
}

// (u, v) is in 256ths of a texel, from the first one's centre.
INLINE Sums probe(const Mip *mip, Floats u, Floats v, Mask wanted)
{
    const Ints x = to_ints(within(u, 0, (float)(mip->width - 1) * 256)),
               y = to_ints(within(v, 0, (float)(mip->height - 1) * 256));
    const Quads quads = fetch_quads(mip, x >> 8, y >> 8, wanted);
    const Halves across = in_both_halves(x & 255), down = in_both_halves(y & 255),
                 corner = (across * down + 128) >> 8;
    const Halves weights[4] = {256 - across - down + corner, across - corner, down - corner,
                               corner};
    Sums sums = {{0}, {0}};
    for (int32_t i = 0; i < 4; i++) {
        sums.even += ((Halves)quads.texels[i] & 255) * weights[i];
        sums.odd += ((Halves)quads.texels[i] >> 8) * weights[i];
    }
    // Room to add up the most probes.
    return (Sums){sums.even / MOST_PROBES, sums.odd / MOST_PROBES};
}

INLINE Floats channel_of(Sums sums, int32_t channel)
{
    const int32_t shift = byte_shift(channel);
    return to_floats((Ints)((Words)(shift & 8 ? sums.odd : sums.even) >> (shift & 16) & 0xffff));
}

INLINE Colours colours_of(Sums sums, Floats weight)
{
    return (Colours){channel_of(sums, 0) * weight, channel_of(sums, 1) * weight,
                     channel_of(sums, 2) * weight};
}

// The axes are squared.
typedef struct {
    Floats major, minor;
    Floats u, v; // the long axis's direction
} Ellipses;

INLINE Ellipses find_ellipses(const Footprints *f, Floats uu, Floats vv)
{
    const Floats uv = f->u_across * f->v_across + f->u_down * f->v_down, mean = (uu + vv) * 0.5f,
                 lean = (uu - vv) * 0.5f, excess = root(lean * lean + uv * uv),
                 cosine = within(lean / excess * 0.5f, -0.5f, 0.5f);
    return (Ellipses){mean + excess, mean - excess, root(0.5f + cosine),
                      (Floats)((Ints)root(0.5f - cosine) | ((Ints)uv & INT32_MIN))};
}

// Whole numbers but for where one mip fades into the next.
INLINE Floats choose_mips(const CpuTexture *texture, const Ellipses *ellipses)
{
    // A float's bits, read as a number, rise evenly with its logarithm, to within a tenth.
    const Floats width = most(ellipses->minor, ellipses->major * (1 / LONGEST_ASPECT)),
                 level = within(to_floats((Ints)width) * 0x1p-24f - (63.5f + FADE_BEGINS), 0,
                                (float)(texture->mip_count - 1)),
                 whole = to_floats(to_ints(level));
    return whole + least((level - whole) * (1 / FADE_LENGTH), floats(1));
}

// The probes are spread so that their variance is what the footprint has beyond one probe's.
INLINE Sums probe_along(const Mip *mip, float scale, Floats u, Floats v, const Ellipses *ellipses,
                        Mask wanted)
{
    const Floats variance = within((ellipses->major * (scale * scale) -
                                    most(ellipses->minor * (scale * scale), floats(ONE_PROBE))) *
                                       (1.0f / 12),
                                   0, 4);
    u = u * (256 * scale) - 127.5f;
    v = v * (256 * scale) - 127.5f;
    if (!any(both(wanted, less(floats(0), variance)))) {
        const Sums one = probe(mip, u, v, wanted);
        return (Sums){one.even * MOST_PROBES, one.odd * MOST_PROBES};
    }
    // Far apart, the four are evenly spaced.
    const Floats inner = most(variance - TWO_PROBES, floats(0)) * 0.2f,
                 outer = 256 * root(variance - inner), parting = 256 * root(inner);
    const int32_t pairs = any(both(wanted, less(floats(0), inner))) ? 2 : 1;
    Sums sums = {{0}, {0}};
    for (int32_t pair = 0; pair < pairs; pair++) {
        const Floats offset = pair ? outer - parting : outer + parting, du = ellipses->u * offset,
                     dv = ellipses->v * offset;
        const Sums ahead = probe(mip, u + du, v + dv, wanted),
                   behind = probe(mip, u - du, v - dv, wanted);
        sums.even += ahead.even + behind.even;
        sums.odd += ahead.odd + behind.odd;
    }
    return pairs == 2 ? sums : (Sums){sums.even * 2, sums.odd * 2};
}

// Only the lanes that are wanted mean anything.
INLINE Colours sample(const CpuTexture *texture, Footprints f, Mask wanted)
{
    const Floats uu = f.u_across * f.u_across + f.u_down * f.u_down,
                 vv = f.v_across * f.v_across + f.v_down * f.v_down;
    // A little short of the limit, so that the long way round gives the same for all rounding.
    if (!texture->blocky && !any(unless(wanted, less(uu + vv, floats(0.99f * ONE_PROBE)))))
        return colours_of(probe(texture->mips, f.u * 256 - 127.5f, f.v * 256 - 127.5f, wanted),
                          floats(MOST_PROBES / 256.0f));
    const Ellipses ellipses = find_ellipses(&f, uu, vv);
    if (texture->blocky) {
        const Mask magnified = at_most(ellipses.major, floats(ONE_PROBE));
        f.u = pick(magnified, rounded(f.u - 0.5f) + 0.5f, f.u);
        f.v = pick(magnified, rounded(f.v - 0.5f) + 0.5f, f.v);
    }
    const Floats mips = choose_mips(texture, &ellipses);
    Colours colours = {{0}, {0}, {0}};
    float scale = 1;
    for (int32_t level = 0; any(wanted); level++, scale /= 2) {
        const Floats weight = most(1 - magnitude(mips - (float)level), floats(0));
        const Mask here = both(wanted, less(floats(0), weight));
        wanted = both(wanted, less(floats((float)level), mips));
        if (!any(here))
            continue;
        const Colours part =
            colours_of(probe_along(&texture->mips[level], scale, f.u, f.v, &ellipses, here),
                       weight * (1.0f / 256));
        colours =
            (Colours){colours.red + part.red, colours.green + part.green, colours.blue + part.blue};
    }
    return colours;
}
