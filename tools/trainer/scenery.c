#include "trainer/scenery.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { AREA = SCENERY_SIZE * SCENERY_SIZE };

typedef struct {
    double rgb[3];
} Colour;

// One picture's settings. Every kind of ground can be had anywhere, and the class chooses.
typedef struct {
    uint64_t seed;
    double turn, plot[2], plot_contrast, green_plots, town, roof, roof_contrast;
    double crown, crown_contrast, relief_contrast, roughness, mixture;
    Colour soil, crop, leaf, slope;
} Setting;

static double between(uint64_t *state, double low, double high)
{
    return mix(low, high, random_next(state));
}

// From 0 to 1.
static double chance_at(uint64_t seed, double x, double y)
{
    return (double)(hash_add(seed,
                             (uint64_t)(uint32_t)floor_i32(x) << 32 | (uint32_t)floor_i32(y)) >>
                    40) *
           0x1p-24;
}

// From -1 to 1, with bumps about `size` pixels across.
static double noise(uint64_t seed, double x, double y, double size)
{
    x /= size;
    y /= size;
    const double u = x - floor(x), v = y - floor(y);
    return 2 * mix(mix(chance_at(seed, x, y), chance_at(seed, x + 1, y), u),
                   mix(chance_at(seed, x, y + 1), chance_at(seed, x + 1, y + 1), u), v) -
           1;
}

static Colour lit(Colour colour, double light)
{
    return (Colour){{colour.rgb[0] * light, colour.rgb[1] * light, colour.rgb[2] * light}};
}

static Colour blend(Colour a, Colour b, double share)
{
    share = clamp(share, 0, 1);
    return (Colour){{mix(a.rgb[0], b.rgb[0], share), mix(a.rgb[1], b.rgb[1], share),
                     mix(a.rgb[2], b.rgb[2], share)}};
}

// Plots and lanes, with roofs on some of them.
static Colour farmland(const Setting *s, double x, double y)
{
    const double u = x * cos(s->turn) + y * sin(s->turn) + 999,
                 v = y * cos(s->turn) - x * sin(s->turn) + 999;
    if (fmod(u, 3 * s->plot[0]) < 2 || fmod(v, 4 * s->plot[1]) < 2)
        return (Colour){{165, 164, 162}};
    if (noise(s->seed + 1, x, y, 70) > 0.7 - 1.4 * s->town) {
        const double tone = chance_at(s->seed + 2, u / s->roof, v / s->roof),
                     hue = chance_at(s->seed + 3, u / s->roof, v / s->roof);
        const Colour roof = hue < 0.04   ? (Colour){{145, 122, 110}}
                            : hue < 0.1  ? (Colour){{110, 130, 152}}
                            : hue < 0.24 ? s->crop
                                         : (Colour){{135, 135, 137}};
        return lit(roof,
                   (1 + s->roof_contrast * (2 * tone - 1)) * (fmod(u, s->roof) < 1.2 ? 0.65 : 1));
    }
    const double plot = chance_at(s->seed + 4, u / s->plot[0], v / s->plot[1]),
                 tone = chance_at(s->seed + 5, u / s->plot[0], v / s->plot[1]);
    const double hedge = fmod(u, s->plot[0]) < 1 || fmod(v, s->plot[1]) < 1 ? 1.2 : 1;
    return lit(plot < s->green_plots ? s->crop : s->soil,
               hedge * (1 + s->plot_contrast * (2 * tone - 1)) +
                   0.07 * noise(s->seed + 6, x, y, 2));
}

static Colour forest(const Setting *s, double x, double y)
{
    const Colour leaf =
        blend(s->leaf, s->slope,
              s->mixture * (noise(s->seed + 7, x, y, 4) + noise(s->seed + 8, x, y, 50)));
    return lit(leaf, 1 + s->crown_contrast * noise(s->seed + 9, x, y, s->crown) +
                         0.33 * noise(s->seed + 10, x, y, 60) +
                         0.12 * noise(s->seed + 11, x, y, 7));
}

static Colour mountain(const Setting *s, double x, double y)
{
    double light = 0;
    for (int32_t octave = 0; octave < 6; octave++)
        light += pow(s->roughness, octave) *
                 noise(s->seed + 12 + (uint64_t)octave, x, y, ldexp(70, -octave));
    // Pasture, wood and grey rock lie in patches.
    const Colour grass = blend(
        s->slope, s->leaf,
        s->mixture * (1 + 5 * noise(s->seed + 18, x, y, 60) + 2 * noise(s->seed + 20, x, y, 6)));
    return lit(blend(grass, (Colour){{135, 134, 132}},
                     3 * noise(s->seed + 21, x, y, 40) + 2 * noise(s->seed + 22, x, y, 5) - 1.8),
               exp(s->relief_contrast * light));
}

static Setting choose_setting(uint64_t *state)
{
    Setting s = {.seed = hash_add(*state, 1)};
    double *const values[] = {
        &s.turn,      &s.plot[0],       &s.plot[1],    &s.plot_contrast,  &s.town,
        &s.roof,      &s.roof_contrast, &s.crown,      &s.crown_contrast, &s.relief_contrast,
        &s.roughness, &s.mixture,       &s.green_plots};
    static const double ranges[][2] = {
        {0, PI},    {20, 45},    {12, 30},     {0.1, 0.3},   {0, 0.7},    {4, 8}, {0.25, 0.6},
        {1.2, 2.4}, {0.2, 0.55}, {0.25, 0.58}, {0.72, 0.92}, {0.03, 0.3}, {0, 1}};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        *values[i] = between(state, ranges[i][0], ranges[i][1]);
    s.green_plots *= 0.55 * s.green_plots;
    const double haze = between(state, 0, 22), warmth = between(state, 0, 1);
    s.soil = (Colour){{130 + 8 * warmth, 128, 123 - 12 * warmth}};
    s.crop = (Colour){{74 + haze, 92 + haze, 70 + haze}};
    s.leaf = (Colour){{42 + haze, 62 + 1.2 * haze, 37 + haze}};
    s.slope = lit((Colour){{120 + 8 * warmth, 114, 102 - 14 * warmth}}, between(state, 0.6, 1.15));
    return s;
}

// As a lens would.
static float *blurred(float *sharp, float share)
{
    float *soft = NEW(float, 3 * AREA);
    for (int32_t i = 0; i < 3 * AREA; i++) {
        const int32_t x = i % SCENERY_SIZE, y = i % AREA / SCENERY_SIZE;
        const float around = sharp[i - (x > 0)] + sharp[i + (x + 1 < SCENERY_SIZE)] +
                             sharp[i - (y > 0) * SCENERY_SIZE] +
                             sharp[i + (y + 1 < SCENERY_SIZE) * SCENERY_SIZE];
        soft[i] = clamp_f32(mix_f32(sharp[i], around / 4, share), 0, 255);
    }
    free(sharp);
    return soft;
}

float *scenery_make(TextureClass kind, uint64_t seed)
{
    // How much of the picture is built on or farmed, at least and at most.
    static const double built[CLASS_COUNT][2] = {[CLASS_OUTLINED] = {0.75, 1.4},
                                                 [CLASS_MIXED] = {0.22, 0.55},
                                                 [CLASS_SOFT] = {-1, -1},
                                                 [CLASS_CLUTTER] = {-0.07, 0.12}};
    uint64_t state = hash_add(seed, kind);
    Setting setting = choose_setting(&state);
    const double share = between(&state, built[kind][0], built[kind][1]);
    const bool wooded = kind == CLASS_CLUTTER || (kind != CLASS_SOFT && random_next(&state) < 0.93);
    if (kind == CLASS_CLUTTER && random_next(&state) < 0.15) { // scree, or open woodland
        setting.leaf = blend(setting.leaf, lit(setting.slope, 1.3), between(&state, 0.2, 1));
        setting.crown_contrast += 0.4;
    }
    const double grain = between(&state, 5, 12);
    float *rgb = NEW(float, 3 * AREA);
    for (int32_t y = 0; y < SCENERY_SIZE; y++) {
        for (int32_t x = 0; x < SCENERY_SIZE; x++) {
            const bool is_built =
                (double)x / SCENERY_SIZE + 0.15 * noise(setting.seed, x, y, 50) < share;
            const Colour colour = (is_built ? farmland
                                   : wooded ? forest
                                            : mountain)(&setting, x, y);
            const double speck =
                grain * (2 * chance_at(setting.seed + 19, x, y) - 1); // the sensor's
            for (int32_t c = 0; c < 3; c++)
                rgb[at(x, c * SCENERY_SIZE + y, SCENERY_SIZE)] = (float)(colour.rgb[c] + speck);
        }
    }
    return blurred(rgb, (float)between(&state, 0.1, 0.45));
}
