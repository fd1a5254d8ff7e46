#include "pack_writer/quantiser.h"

#include <stdlib.h>

#include "base/numbers.h"

enum { MOST_DROPPED_PLANES = 7 };

// How much of a colour error shows, against the same error in luma: the RCT's synthesis gains.
#define CHROMA_STEP 2.09

// The norm of a band's synthesis function: an error in a coefficient grows by this much.
static double synthesis_gain(int32_t level, Band band)
{
    const double span = ldexp(1, level);
    const double low = (8 * span * span + 1) / (6 * span),
                 high = (12 * span * span + 11) / (32 * span);
    return sqrt(high * (band == BAND_HH ? high : low));
}

int32_t quantise(IntPlane plane, double step, int32_t level, int32_t component)
{
    if (step <= 1)
        return 0;
    step *= component ? CHROMA_STEP : 1;
    const int32_t dropped = clamp_i32(floor_i32(log2(step / synthesis_gain(level, BAND_HL)) + 0.4),
                                      0, MOST_DROPPED_PLANES);
    for (int32_t b = BAND_HL; b <= BAND_HH; b++) {
        // Whole planes are a coarse control; the width of the dead zone makes up the difference.
        const int32_t smallest =
            ceil_i32(fmax(0.85 * step / synthesis_gain(level, (Band)b), ldexp(0.75, dropped)));
        const IntPlane band = lifting_band(plane, (Band)b);
        for (int32_t y = 0; y < band.height; y++) {
            int32_t *row = band.samples + at(0, y, band.stride);
            for (int32_t x = 0; x < band.width; x++) {
                const int32_t size = abs(row[x]),
                              kept = size < smallest ? 0 : max_i32(size >> dropped, 1);
                row[x] = row[x] < 0 ? -kept : kept;
            }
        }
    }
    return dropped;
}

void dequantise(IntPlane plane, int32_t dropped_planes)
{
    for (int32_t b = BAND_HL; b <= BAND_HH && dropped_planes > 0; b++) {
        const IntPlane band = lifting_band(plane, (Band)b);
        for (int32_t y = 0; y < band.height; y++) {
            int32_t *row = band.samples + at(0, y, band.stride);
            for (int32_t x = 0; x < band.width; x++)
                row[x] = (2 * row[x] + (row[x] > 0) - (row[x] < 0)) * (1 << (dropped_planes - 1));
        }
    }
}
