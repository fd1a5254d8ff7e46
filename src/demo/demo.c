#include "demo/demo.h"

#include "base/jobs.h"
#include "base/memory.h"
#include "demo/erosion.h"

enum { PERIOD = DEMO_SIZE >> DEMO_SHIFT }; // in height samples

struct Demo {
    int32_t size;
    Field height_m; // with the lake beds
    Field slope, light, hollow_m, catchment_m2;
    Field patches, grain; // noise, broad and fine
};

typedef struct {
    float red, green, blue;
} Colour;

static Colour blend(Colour a, Colour b, float share)
{
    return (Colour){mix_f32(a.red, b.red, share), mix_f32(a.green, b.green, share),
                    mix_f32(a.blue, b.blue, share)};
}

static float surface_m(const Demo *demo, int32_t x, int32_t y)
{
    return max_f32(*field_cell(demo->height_m, x, y), LAKE_LEVEL_M);
}

// A photograph has the light of its day in it: here a high sun, and less sky in the hollows.
static void light_row(void *context, int32_t y, int32_t worker)
{
    (void)worker;
    const Demo *demo = context;
    for (int32_t x = 0; x < PERIOD; x++) {
        const float east =
            (surface_m(demo, x + 1, y) - surface_m(demo, x - 1, y)) / (float)(2 * DEMO_CELL_M);
        const float north =
            (surface_m(demo, x, y - 1) - surface_m(demo, x, y + 1)) / (float)(2 * DEMO_CELL_M);
        const float squared = east * east + north * north;
        float *hollow_m = field_cell(demo->hollow_m, x, y);
        *hollow_m -= *field_cell(demo->height_m, x, y);
        *field_cell(demo->slope, x, y) = sqrtf(squared);
        *field_cell(demo->light, x, y) =
            0.56f + 0.6f * max_f32((0.72f - 0.66f * east + 0.2f * north) / sqrtf(1 + squared), 0) -
            clamp_f32(*hollow_m / 260, -0.06f, 0.12f);
    }
}

// Crags on the high ground, and soft lowlands.
static void add_detail(Demo *demo)
{
    const Field soft = field_blurred(demo->height_m, 3);
    for (int32_t y = 0; y < PERIOD; y++) {
        for (int32_t x = 0; x < PERIOD; x++) {
            float *height_m = field_cell(demo->height_m, x, y);
            const float high = smoothstep(LAKE_LEVEL_M, 2300, *height_m);
            const float crag = 0.8f - fabsf(*field_cell(demo->grain, x, y));
            *height_m = mix_f32(*field_cell(soft, x, y), *height_m, 0.25f + 0.65f * high) +
                        (0.6f + 9 * high) * crag;
        }
    }
    free(soft.values);
}

Demo *demo_create(int32_t size, int32_t threads)
{
    const Landscape land = erode_landscape(PERIOD / 2, (float)(PERIOD * DEMO_CELL_M));
    Demo *demo = NEW(Demo, 1);
    *demo = (Demo){.size = size,
                   .height_m = field_doubled(land.height_m),
                   .catchment_m2 = land.catchment_m2,
                   .slope = field_create(PERIOD),
                   .light = field_create(PERIOD),
                   .patches = field_noise(PERIOD / 2, 8, 0.8f, 101),
                   .grain = field_noise(PERIOD, 64, 0.62f, 57)};
    add_detail(demo);
    demo->hollow_m = field_blurred(demo->height_m, 6);
    parallel_for(threads, PERIOD, light_row, demo);
    return demo;
}

void demo_destroy(Demo *demo)
{
    const Field fields[] = {demo->height_m,     demo->slope,   demo->light, demo->hollow_m,
                            demo->catchment_m2, demo->patches, demo->grain};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        free(fields[i].values);
    free(demo);
}

static Colour ground_colour(const Demo *demo, int32_t column, int32_t row)
{
    const float x = ((float)(column % DEMO_SIZE) - 0.5f) / 2,
                y = ((float)(row % DEMO_SIZE) - 0.5f) / 2;
    const float height_m = field_sample(demo->height_m, x, y), above_m = height_m - LAKE_LEVEL_M;
    const Colour water =
        blend((Colour){72, 140, 142}, (Colour){24, 68, 98}, smoothstep(0, 12, -above_m));
    if (above_m < -0.5f)
        return water;
    const float slope = field_sample(demo->slope, x, y),
                hollow_m = field_sample(demo->hollow_m, x, y);
    const float patch = field_sample(demo->patches, x / 2, y / 2),
                grain = field_sample(demo->grain, 3 * y, 3 * x);
    const float speck = cell_noise(column % DEMO_SIZE, row % DEMO_SIZE, 3);

    Colour colour = blend((Colour){104, 130, 70}, (Colour){146, 140, 96},
                          smoothstep(800, 1900, height_m + 260 * patch + 90 * grain));
    const float wooded =
        smoothstep(0.22f, 0.32f, slope + 0.17f * patch + 0.03f * grain) *
        smoothstep(-50, 50, 1230 - height_m - 150 * patch + 60 * grain + 70 * speck + 9 * hollow_m);
    colour = blend(
        colour,
        blend((Colour){36, 58, 42}, (Colour){66, 90, 54}, 0.5f + 0.3f * speck + 0.16f * grain),
        wooded);
    const Colour rock =
        blend((Colour){120, 116, 112}, (Colour){168, 163, 154},
              clamp_f32(0.5f + 0.22f * grain + 0.12f * speck + 0.03f * hollow_m, 0, 1));
    colour = blend(colour, rock,
                   smoothstep(0.85f, 1.05f,
                              slope + 0.08f * grain +
                                  0.85f * smoothstep(1350, 2250, height_m + 90 * patch) -
                                  0.12f * wooded));
    const float stream = smoothstep(0.6e6f, 4e6f, field_sample(demo->catchment_m2, x / 2, y / 2));
    colour = blend(colour, (Colour){116, 156, 166}, 0.85f * stream);
    const float snow =
        smoothstep(-40, 40, height_m - 1880 + 80 * patch + 40 * grain + 26 * hollow_m) *
        (1 - smoothstep(1.05f, 1.4f, slope + 0.1f * grain - 0.02f * hollow_m));
    colour = blend(colour, (Colour){238, 241, 248}, snow);
    colour = blend((Colour){168, 160, 132}, colour, smoothstep(0, 2.5f, above_m)); // the shore
    const float light = field_sample(demo->light, x, y), sky = 14 * (1 - light);   // shade is bluer
    return blend(
        water,
        (Colour){colour.red * light, colour.green * light + 0.4f * sky, colour.blue * light + sky},
        smoothstep(-0.5f, 0.3f, above_m));
}

static bool read_heights(void *context, Rect samples, int32_t worker, float *plane, Error *error)
{
    (void)worker, (void)error;
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++)
        for (int32_t x = samples.x; x <= rect_last_x(samples); x++)
            *plane++ = rintf(surface_m(context, x, y) / (float)DEMO_HEIGHT_UNIT_M);
    return true;
}

static bool read_imagery(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    (void)worker, (void)error;
    const size_t area = rect_area(samples);
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++) {
        for (int32_t x = samples.x; x <= rect_last_x(samples); x++, planes++) {
            const Colour colour = ground_colour(context, x, y);
            planes[0] = colour.red;
            planes[area] = colour.green;
            planes[2 * area] = colour.blue;
        }
    }
    return true;
}

Raster demo_heights(Demo *demo)
{
    const int32_t size = divide_up(demo->size, 1 << DEMO_SHIFT);
    return (Raster){size, size, read_heights, demo, {0, 0, size, size}, NULL};
}

Raster demo_imagery(Demo *demo)
{
    return (Raster){demo->size, demo->size, read_imagery, demo, {0, 0, demo->size, demo->size},
                    NULL};
}
