#include "pack_writer/height_code.h"

#include <float.h>

#include "source/pack/manifest.h"

enum { MOST_STORED = (1 << (MOST_HEIGHT_BITS - 1)) - 2, FEWEST_BITS = 16 };

#define USUAL_STEP_M 0.05
#define MOST_HEIGHT_M 1e6

// Steps show as terraces in the shading where cells are small, or the ground is nearly flat.
static double wanted_step_m(double cell_m, double span_m, double middle_span_m)
{
    double step_m = fmin(fmax(cell_m / 100, 0.001), USUAL_STEP_M);
    if (span_m > 0)
        step_m = fmin(step_m, span_m / 2000);
    // One tower does not make a plain any less flat.
    return middle_span_m > 0 ? fmin(step_m, middle_span_m / 500) : step_m;
}

// The largest of 1, 2 and 5 times a power of ten that is no more than what is wanted, or else the
// smallest in which `room_m` fits. Above the usual step, that must still be small beside a cell.
static double default_step_m(const Grid *grid, const HeightScale *scale,
                             const Statistics *statistics, double room_m)
{
    static const double steps_m[] = {1e-5,  2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.002,
                                     0.005, 0.01, 0.02, 0.05, 0.1,  0.2,  0.5,   1};
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    const Tally *tally = &statistics->tally;
    const double cell_m = fmin(vec3_length(across), vec3_length(down)),
                 // The source's own floats are no finer than this.
        precision_m = fmin(
            (double)max_f32(-tally->low, tally->high) * scale->unit_m * (double)FLT_EPSILON, 0.001),
                 wanted_m =
                     fmax(wanted_step_m(cell_m,
                                        ((double)tally->high - (double)tally->low) * scale->unit_m,
                                        statistics->middle_span * scale->unit_m),
                          precision_m);
    size_t i = 0;
    while (i + 1 < COUNT_OF(steps_m) && (steps_m[i + 1] <= wanted_m * 1.01 ||
                                         (room_m / steps_m[i] >= 2 * MOST_STORED &&
                                          steps_m[i + 1] <= fmax(cell_m / 100, USUAL_STEP_M))))
        i++;
    return steps_m[i];
}

static bool fail_to_fit(const HeightScale *scale, const Tally *tally, double step, Error *error)
{
    const double low_m = (double)tally->low * scale->unit_m + scale->zero_m,
                 high_m = (double)tally->high * scale->unit_m + scale->zero_m;
    if (low_m > MOST_HEIGHT_M)
        return FAIL(error,
                    "heights from %g to %g m are impossible; if they are distances from a body's "
                    "centre, name the body with --crs, as in IAU_2015:30100 for the Moon",
                    low_m, high_m);
    return FAIL(
        error,
        "heights from %g to %g m do not fit in %d bits at steps of %g m; give --nodata if one "
        "end marks voids, or a larger --z-step",
        low_m, high_m, MOST_HEIGHT_BITS, step * scale->unit_m);
}

bool height_code_choose(const HeightScale *scale, const Grid *grid, const Statistics *statistics,
                        bool is_sample, HeightCode *code, Error *error)
{
    const Tally *tally = &statistics->tally;
    if (tally->known == 0)
        return FAIL(error, "the DEM has no heights: every sample is void; check --nodata");
    const double span = (double)tally->high - (double)tally->low, spare = is_sample ? span : 0,
                 low = (double)tally->low - spare, high = (double)tally->high + spare;
    double step = 1;
    if (scale->step_m > 0)
        step = scale->step_m / scale->unit_m;
    else if (tally->fractions || span > 2 * MOST_STORED)
        step =
            default_step_m(grid, scale, statistics, (high - low) * scale->unit_m) / scale->unit_m;
    if (fmax(-((double)tally->low * scale->unit_m + scale->zero_m),
             (double)tally->high * scale->unit_m + scale->zero_m) > MOST_HEIGHT_M ||
        span / step > 2 * MOST_STORED)
        return fail_to_fit(scale, tally, step, error);
    // With no offset, other programs read whole-number heights as they came.
    *code = (HeightCode){
        .step = step,
        .zero = fmax(-low, high) / step <= MOST_STORED ? 0 : round((low + high) / 2 / step) * step,
        .is_exact = !tally->fractions && step == 1};
    code->bits = is_sample && !code->is_exact ? MOST_HEIGHT_BITS : FEWEST_BITS;
    const Tally widened = {.low = (float)low, .high = (float)high};
    while (code->bits < MOST_HEIGHT_BITS && !height_code_holds(*code, &widened))
        code->bits++;
    return true;
}

bool height_code_holds(HeightCode code, const Tally *tally)
{
    const double limit = ldexp(1, code.bits - 1);
    return tally->low > tally->high ||
           (!(code.is_exact && tally->fractions) &&
            rint(((double)tally->low - code.zero) / code.step) >= -limit &&
            rint(((double)tally->high - code.zero) / code.step) < limit);
}

void height_code_describe(HeightCode code, const HeightScale *scale, const Tally *all,
                          TerrainInfo *info)
{
    info->height_scale = code.step * scale->unit_m;
    info->height_rounding_m = code.is_exact ? 0 : info->height_scale / 2;
    info->height_offset = code.zero * scale->unit_m + scale->zero_m;
    for (int32_t end = 0; end < 2; end++)
        info->height_range_m[end] =
            height_code_store(code, end ? all->high : all->low) * info->height_scale +
            info->height_offset;
}
