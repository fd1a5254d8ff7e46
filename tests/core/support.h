// Generated terrain, and stand-ins for the network and the GPU.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <pthread.h>

#include "terrain/terrain.h"

#define assert_near(a, b, tolerance) assert_at_most(fabs((double)(a) - (double)(b)), tolerance)
#define assert_at_most(value, limit)                                                               \
    check_at_most((double)(value), (double)(limit), #value, __FILE__, __LINE__)
void check_at_most(double value, double limit, const char *text, const char *file, int line);

int32_t random_below(uint64_t *state, int32_t limit);

// Terrain on the equator, whose first sample is at latitude and longitude 0. Zero is the default.
typedef struct {
    int32_t width, height, shift, quality, threads;
    double cell_m;                                               // 10
    float (*height_at)(int32_t x, int32_t y);                    // NaN for a void
    float (*colour_at)(int32_t x, int32_t y, int32_t component); // NULL for no imagery
    Rect occupied;                                               // of the imagery; all
} Sample;

float hills(int32_t x, int32_t y);
float speckles(int32_t x, int32_t y, int32_t component);

// Writes it into a new temporary folder, which is removed at exit.
const char *sample_write(Sample sample);
Pack *sample_open(Sample sample);
Pose pose_over(const Pack *pack, double x, double y, double altitude_m, double heading_deg,
               double pitch_deg);
Look plain_look(void);

// A source that notes its reads, and can hold them back or fail them.
typedef struct {
    Source source, *inner;
    pthread_mutex_t lock;
    Map seen;
    int32_t repeats; // bytes that were read before
    atomic_bool held;
    atomic_ullong fail_from; // reads of imagery.jp2 past this offset fail; 0 for none
    atomic_int delay_ms;
} Spy;

Pack *spy_open(const char *folder, Spy **spy);

// Keeps copies of what is uploaded.
typedef struct {
    Gpu gpu;
    Map textures, surfaces;
    uint32_t next;
} FakeGpu;

void fake_gpu_init(FakeGpu *fake);
// Asserts that everything was released.
void fake_gpu_free(FakeGpu *fake);
const Surface *fake_surface(const FakeGpu *fake, const Frame *frame);
const uint8_t *fake_pixels(const FakeGpu *fake, const Patch *patch);

// Updates at 60 Hz on a simulated clock until the view has settled.
const Frame *settle(Terrain *terrain, const Camera *camera, const Look *look, const Gpu *gpu,
                    double *now_s);
