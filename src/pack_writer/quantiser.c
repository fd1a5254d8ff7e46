#include "pack_writer/quantiser.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "wavelet/pyramid.h"

// The coder's cost for a coefficient follows how many of its eight neighbours are not zero.
enum { MOST_DROPPED_PLANES = 7, CONTEXTS = 6, MAGNITUDE_BITS = 32 };

// Chroma's step over luma's. The RCT's synthesis gains give 2.09, but a screen blurs luma's fine
// errors more than chroma's broad ones.
#define CHROMA_STEP 1.8
// Every view reads all the blocks of the coarse levels, so their bytes are dearer.
enum { FIRST_COARSE_LEVEL = 3 };
#define COARSE_STEP 1.15
// The squared error, in squared steps, that one bit is worth.
#define BIT_PRICE 0.15
// Between two steps, bits count for less: a viewer's filtering adds to the blur of the coarser.
#define BITS_WEIGHT 0.75
// Neighbouring basis functions overlap, so one coefficient can make up for a share of the last's
// error.
#define ERROR_FEEDBACK 0.25f

// What a coefficient costs if it is kept and not zeroed, in bits, by context.
static const float keeping_bits[CONTEXTS] = {8, 5.5f, 4.5f, 3.5f, 2.5f, 1.5f};

// The norm of a band's synthesis function: an error in a coefficient grows by this much.
static double synthesis_gain(int32_t level, Band band)
{
    const double span = ldexp(1, level);
    const double low = (8 * span * span + 1) / (6 * span),
                 high = (12 * span * span + 11) / (32 * span);
    return sqrt(high * (band == BAND_HH ? high : low));
}

typedef struct {
    double squares;                            // of the errors
    uint32_t counts[CONTEXTS][MAGNITUDE_BITS]; // of the magnitudes of each length in bits
} Tally;

// The entropy of the lengths, and one bit for the sign and for each digit after the first.
static double estimate_bits(const Tally *tally)
{
    double bits = 0;
    for (int32_t context = 0; context < CONTEXTS; context++) {
        const uint32_t *counts = tally->counts[context];
        double total = 0;
        for (int32_t length = 0; length < MAGNITUDE_BITS; length++)
            total += counts[length];
        for (int32_t length = 0; length < MAGNITUDE_BITS; length++)
            bits += counts[length] ? counts[length] * (log2(total / counts[length]) + length) : 0;
    }
    return bits;
}

// A decoder makes magnitude m into m * size + middle, unless it is 0.
typedef struct {
    int32_t size, middle;
    float per_size;
    float price;                   // of a bit, in squared error
    float smallest_kept[CONTEXTS]; // where the error saved pays for the bits
} Levels;

static Levels levels_for(int32_t dropped, double step)
{
    const int32_t size = 1 << dropped;
    Levels levels = {.size = size,
                     .middle = size / 2,
                     .per_size = 1 / (float)size,
                     .price = (float)(BIT_PRICE * step * step)};
    const float first = (float)(size + levels.middle);
    for (int32_t context = 0; context < CONTEXTS; context++)
        levels.smallest_kept[context] = (first + levels.price * keeping_bits[context] / first) / 2;
    return levels;
}

// Rounds down a little, since smaller magnitudes are commoner and so cheaper. It has no branch,
// which would be taken at random.
static int32_t choose_magnitude(const Levels *levels, float length, int32_t context)
{
    const float eased = length - 1.5f * levels->price / (length + 0.01f);
    const int32_t nearest = (int32_t)((eased - (float)levels->middle) * levels->per_size + 0.499f);
    return max_i32(nearest, 1) * (length > levels->smallest_kept[context]);
}

// `out` may be the band itself, and `tally` NULL. Each row has its even coefficients chosen and
// then its odd ones, so that none waits for the one before.
static void quantise_band(IntPlane band, Band kind, const Levels *levels, IntPlane out,
                          Tally *tally)
{
    enum { STRIDE = BAND_SIZE + 2 };
    const float across = kind == BAND_LH ? ERROR_FEEDBACK : -ERROR_FEEDBACK,
                down = kind == BAND_HL ? ERROR_FEEDBACK : -ERROR_FEEDBACK;
    // Whether each is kept: a guess ahead of the scan, and the truth behind it.
    uint8_t kept[STRIDE * STRIDE], in_column[STRIDE];
    memset(kept, 0, (size_t)at(0, band.height + 2, STRIDE));
    const int32_t likely = (int32_t)levels->smallest_kept[CONTEXTS / 2];
    for (int32_t y = 0; y < band.height; y++)
        for (int32_t x = 0; x < band.width; x++)
            kept[at(x + 1, y + 1, STRIDE)] = abs(band.samples[at(x, y, band.stride)]) > likely;
    float errors[STRIDE] = {0}; // of the last coefficient chosen in each column
    for (int32_t pass = 0; pass < 2 * band.height; pass++) {
        const int32_t y = pass / 2, odd = pass % 2;
        uint8_t *row = kept + at(0, y + 1, STRIDE);
        for (int32_t x = 0; x < STRIDE; x++)
            in_column[x] = (uint8_t)(row[x - STRIDE] + row[x] + row[x + STRIDE]);
        const float beside = odd ? across : 0;
        for (int32_t x = odd; x < band.width; x += 2) {
            const int32_t context = min_i32(
                in_column[x] + in_column[x + 1] + in_column[x + 2] - row[x + 1], CONTEXTS - 1);
            const float value = (float)band.samples[at(x, y, band.stride)],
                        owed = beside * (errors[x] + errors[x + 2]) + down * errors[x + 1],
                        target = value - owed;
            const int32_t magnitude = choose_magnitude(levels, fabsf(target), context),
                          sign = 1 - 2 * (target < 0);
            const float error =
                (float)(sign * (magnitude * levels->size + (magnitude != 0) * levels->middle)) -
                value;
            errors[x + 1] = error;
            row[x + 1] = magnitude != 0;
            out.samples[at(x, y, out.stride)] = sign * magnitude;
            if (tally) {
                tally->squares += (double)(error * (error + 2 * owed));
                tally->counts[context][magnitude ? 32 - __builtin_clz((uint32_t)magnitude) : 0]++;
            }
        }
    }
}

// The cost of a few strips of the block, which are left as they are.
static double try_dropping(IntPlane plane, double step, int32_t level, int32_t dropped)
{
    enum { STRIP_ROWS = 8, STRIP_SPACING = 48 };
    int32_t scratch[STRIP_ROWS * BAND_SIZE];
    double cost = 0;
    for (int32_t b = BAND_HL; b <= BAND_HH; b++) {
        const Levels levels = levels_for(dropped, step / synthesis_gain(level, (Band)b));
        const IntPlane band = lifting_band(plane, (Band)b);
        Tally tally = {0};
        for (int32_t y = min_i32(band.height, STRIP_SPACING) / 3; y < band.height;
             y += STRIP_SPACING) {
            const IntPlane strip = {band.samples + at(0, y, band.stride), band.width,
                                    min_i32(STRIP_ROWS, band.height - y), band.stride};
            quantise_band(strip, (Band)b, &levels,
                          (IntPlane){scratch, strip.width, strip.height, BAND_SIZE}, &tally);
        }
        cost += tally.squares / (double)levels.price + BITS_WEIGHT * estimate_bits(&tally);
    }
    return cost;
}

int32_t quantise(IntPlane plane, double step, int32_t level, int32_t component)
{
    if (step <= 1)
        return 0;
    step *= (component ? CHROMA_STEP : 1) * (level >= FIRST_COARSE_LEVEL ? COARSE_STEP : 1);
    // Steps come only in powers of two, so the two that are nearest are both tried.
    const int32_t finer = clamp_i32(floor_i32(log2(step / synthesis_gain(level, BAND_HL)) - 0.2), 0,
                                    MOST_DROPPED_PLANES - 1);
    const int32_t dropped = finer + (try_dropping(plane, step, level, finer + 1) <
                                     try_dropping(plane, step, level, finer));
    for (int32_t b = BAND_HL; b <= BAND_HH; b++) {
        const Levels levels = levels_for(dropped, step / synthesis_gain(level, (Band)b));
        const IntPlane band = lifting_band(plane, (Band)b);
        quantise_band(band, (Band)b, &levels, band, NULL);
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
