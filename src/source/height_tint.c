#include "source/height_tint.h"

typedef float Palette[RAMP_STOPS][3];

static const Palette land = {{96, 134, 88},   {104, 138, 86},  {128, 148, 96},
                             {156, 156, 116}, {156, 146, 128}, {160, 154, 150},
                             {224, 226, 230}, {246, 248, 252}, {252, 253, 255}};
// From the shore down.
static const Palette sea = {{104, 160, 196}, {70, 128, 178}, {54, 108, 164},
                            {44, 92, 150},   {36, 78, 136},  {29, 65, 120},
                            {23, 53, 104},   {18, 42, 88},   {14, 32, 72}};
static const Palette rust = {{104, 70, 58},   {134, 84, 60},   {166, 102, 66},
                             {190, 124, 80},  {204, 146, 100}, {212, 164, 122},
                             {218, 180, 144}, {224, 196, 168}, {232, 214, 194}};
static const Palette dust = {{88, 88, 90},    {104, 104, 105}, {120, 120, 120},
                             {136, 135, 134}, {152, 151, 149}, {168, 167, 164},
                             {184, 183, 180}, {200, 199, 196}, {216, 215, 212}};

#define MARS_RADIUS_M 3396190.0
// Hills get no snow: only this much relief reaches the top of the scale.
#define GREAT_RELIEF_M 3400.0f
// On a whole planet, whose highest summit would leave the Alps green.
#define GLOBAL_RELIEF_M 6000.0f
// No land is this low, so a terrain that is has a sea floor.
#define BELOW_ANY_LAND_M (-450.0)
#define DEEPEST_SEA_M 9000.0f
// A sea that is stored as a plain at 0 m is still sea, though stitching has stirred it.
#define SHORE_M 0.25f

// Samples that are worked on at once, in the first cache.
enum { RUN = 1024 };

// The three planes lie `stride` apart.
static void mix_palette(const Kernels *kernels, const Palette *palette, const float *places,
                        const float *shares, size_t count, float *rgb, size_t stride)
{
    for (size_t channel = 0; channel < 3; channel++) {
        float stops[RAMP_STOPS];
        for (size_t i = 0; i < RAMP_STOPS; i++)
            stops[i] = (*palette)[i][channel];
        kernels->mix_ramp(rgb + channel * stride, places, shares, stops, count);
    }
}

void height_tint(const Kernels *kernels, const TerrainInfo *info, const float *heights_m,
                 const float *shares, size_t count, float *rgb)
{
    const Body body = info->grid.body;
    const bool earth = body_is_earth(body), global = grid_wraps(&info->grid);
    const bool has_sea =
        earth && info->crs[0] && (global || info->height_range_m[0] < BELOW_ANY_LAND_M);
    const Palette *dry = earth                                            ? &land
                         : fabs(body.radius_m / MARS_RADIUS_M - 1) < 0.01 ? &rust
                                                                          : &dust;
    const float low_m = has_sea ? 0 : (float)info->height_range_m[0],
                relief_m = max_f32((float)info->height_range_m[1] - low_m, 0);
    const float span_m = !earth   ? relief_m
                         : global ? GLOBAL_RELIEF_M
                                  : clamp_f32(GREAT_RELIEF_M, relief_m, 1.7f * relief_m);
    const float last = RAMP_STOPS - 1, per_metre = last / (span_m + 1e-3f);
    const float shore_m = has_sea ? SHORE_M : -INFINITY;
    for (size_t first = 0; first < count; first += RUN) {
        const size_t run = min_size(count - first, RUN);
        const float *run_m = heights_m + first;
        float places[RUN], own[RUN];
        for (size_t i = 0; i < run; i++) {
            places[i] = clamp_f32((run_m[i] - low_m) * per_metre, 0, last - 1e-3f);
            own[i] = shares[first + i] * (float)(run_m[i] >= shore_m);
        }
        mix_palette(kernels, dry, places, own, run, rgb + first, count);
        if (!has_sea)
            continue;
        for (size_t i = 0; i < run; i++) {
            places[i] =
                min_f32(last * sqrtf(fabsf(SHORE_M - run_m[i]) / DEEPEST_SEA_M), last - 1e-3f);
            own[i] = shares[first + i] - own[i];
        }
        mix_palette(kernels, &sea, places, own, run, rgb + first, count);
    }
}
