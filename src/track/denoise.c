#include "track/denoise.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "track/series.h"

// Noise and pace are judged over this many fixes to either side, once for every few.
enum { REACH = 24, JUDGED_EVERY = 8 };
// Noise below this share of a step lengthens a line by under 2%.
#define HARMLESS_NOISE 0.15
// The mean cosine between neighbouring bends is -0.55 under white noise, and -0.4 if it drifts.
#define LEAST_OPPOSITION 0.28
// A Gaussian of w fixes leaves noise of variance s / (4 sqrt(pi) w^3) in each step. This is that
// factor times the lengthening that is let stay. It is small, since real noise drifts, and is then
// far larger than it looks from one fix to the next.
#define LENGTHENING (4 * 1.7725 * 0.0001)
// Wider smoothing would cut the corners of a path's hairpins.
#define WIDEST_M 10.0
#define WIDEST_FIXES 25.0
// No receiver is worse than this while it has a fix; more is the shape of a sparse route.
#define WORST_NOISE_M 15.0
// Satellites give heights worse than places, and ground has little shape at this scale.
#define WIDEST_FOR_HEIGHTS_M 40.0
#define WIDEST_FIXES_FOR_HEIGHTS 60.0
#define FIXES_PER_NOISE_M 80.0

static Vec3 bend_at(const Vec3 *values, size_t i)
{
    return vec3_sub(vec3_sub(values[i + 1], values[i]), vec3_sub(values[i], values[i - 1]));
}

// Noise bends a line one way at a fix and back at the next, where real curves keep their hand. For
// white noise the product of neighbouring bends has a mean of -4 variances on each axis, and a
// median of about -2. Returns the noise on all axes together.
static double noise_m(const Vec3 *values, size_t first, size_t last)
{
    double products[2 * REACH + 1];
    size_t count = 0;
    for (size_t i = first + 1; i + 2 <= last; i++)
        products[count++] = -vec3_dot(bend_at(values, i), bend_at(values, i + 1));
    return count < REACH / 2 ? 0 : sqrt(fmax(series_median(products, count), 0) / 2.5);
}

// Under noise, most bends oppose the one before. A path's
// hairpins are a few sharp bends among many slight ones.
static bool zigzags_evenly(const Vec3 *values, size_t first, size_t last)
{
    double likeness = 0;
    for (size_t i = first + 1; i + 2 <= last; i++) {
        const Vec3 a = bend_at(values, i), b = bend_at(values, i + 1);
        likeness += vec3_dot(a, b) / (vec3_length(a) * vec3_length(b) + 1e-9);
    }
    return likeness < -LEAST_OPPOSITION * (double)(last - first - 2);
}

// Over several fixes at a time, so that noise adds little to it.
static double step_m(const Vec3 *positions, size_t first, size_t last)
{
    enum { STRIDE = 10 };
    double steps_m[2 * REACH + 1];
    size_t count = 0;
    for (size_t i = first; i + STRIDE <= last; i++)
        steps_m[count++] = vec3_distance(positions[i], positions[i + STRIDE]) / STRIDE;
    return count ? fmax(series_median(steps_m, count), 1e-3) : INFINITY;
}

// The value at `i` of a straight line fitted under a Gaussian of `width` fixes.
static Vec3 fit_at(const Vec3 *values, size_t count, size_t i, double width)
{
    const size_t reach = (size_t)(3 * width);
    if (reach == 0)
        return values[i];
    double weights = 0, firsts = 0, seconds = 0;
    Vec3 sum = {0, 0, 0}, moment = sum;
    const size_t first = i > reach ? i - reach : 0;
    // Each weight follows from the last by two multiplications.
    const double decay = exp(-1 / (width * width));
    double x = (double)first - (double)i, weight = pow(decay, x * x / 2),
           ratio = pow(decay, x + 0.5);
    for (size_t j = first; j <= i + reach && j < count; j++) {
        const Vec3 offset = vec3_sub(values[j], values[i]);
        weights += weight;
        firsts += weight * x;
        seconds += weight * x * x;
        sum = vec3_along(sum, offset, weight);
        moment = vec3_along(moment, offset, weight * x);
        weight *= ratio;
        ratio *= decay;
        x++;
    }
    return vec3_along(values[i], vec3_along(vec3_scale(sum, seconds), moment, -firsts),
                      1 / (weights * seconds - firsts * firsts));
}

// `along_m` is NULL for positions.
static double choose_width(const Vec3 *values, const double *along_m, size_t first, size_t last)
{
    const double noise = noise_m(values, first, last);
    if (along_m) {
        const double step = (along_m[last] - along_m[first]) / (double)(last - first);
        return fmin(fmin(FIXES_PER_NOISE_M * noise, WIDEST_FOR_HEIGHTS_M / fmax(step, 1e-3)),
                    WIDEST_FIXES_FOR_HEIGHTS);
    }
    const double step = step_m(values, first, last);
    if (noise < HARMLESS_NOISE * step || noise > WORST_NOISE_M ||
        !zigzags_evenly(values, first, last))
        return 0;
    return fmin(fmin(cbrt(noise * noise / (LENGTHENING * step * step)), WIDEST_M / step),
                WIDEST_FIXES);
}

static void denoise(Vec3 *values, const double *along_m, size_t count)
{
    if (count < REACH)
        return;
    Vec3 *noisy = memcpy(NEW(Vec3, count), values, count * sizeof *values);
    double *widths = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        widths[i] = i % JUDGED_EVERY ? widths[i - 1]
                                     : choose_width(noisy, along_m, i > REACH ? i - REACH : 0,
                                                    min_size(i + REACH, count - 1));
    series_smooth(widths, count, JUDGED_EVERY / 2);
    for (size_t i = 0; i < count; i++)
        values[i] = fit_at(noisy, count, i, fmax(widths[i], 0));
    free(widths);
    free(noisy);
}

void denoise_positions(Vec3 *positions, size_t count)
{
    denoise(positions, NULL, count);
}

void denoise_altitudes(double *altitudes_m, const double *along_m, size_t count)
{
    Vec3 *values = NEW(Vec3, count);
    for (size_t i = 0; i < count; i++)
        values[i] = (Vec3){0, 0, altitudes_m[i]};
    denoise(values, along_m, count);
    for (size_t i = 0; i < count; i++)
        altitudes_m[i] = values[i].z;
    free(values);
}
