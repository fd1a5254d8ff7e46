// Generated streamer, and stand-ins for the network and the GPU.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <pthread.h>

#include "engine/engine.h"
#include "source/pack/pack.h"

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
    bool is_globe; // all of the earth instead, from longitude -180
} Sample;

float hills(int32_t x, int32_t y);
float speckles(int32_t x, int32_t y, int32_t component);

// Writes it into a new temporary folder, which is removed at exit.
const char *sample_write(Sample sample);
Source *sample_open(Sample sample);
Manifest *manifest_of(const char *folder); // the caller frees it
Pose pose_over(const Source *pack, double x, double y, double altitude_m, double heading_deg,
               double pitch_deg);
ViewSettings plain_settings(void);

// A files that notes its reads, and can hold them back or fail them.
typedef struct {
    PackFiles files, *inner;
    pthread_mutex_t lock;
    Map seen;
    int32_t repeats; // bytes that were read before
    atomic_bool held;
    atomic_ullong fail_from; // reads of imagery.jp2 past this offset fail; 0 for none
    atomic_int delay_ms;
} Spy;

Source *spy_open(const char *folder, Spy **spy);

// Keeps copies of what is uploaded, and draws nothing.
typedef struct {
    RenderBackend backend;
    Map textures, meshes;
    uint32_t next;
    LIST(Vertex) vertices;
    LIST(uint32_t) indices;
    MeshData whole;
    uint32_t textures_made;
    double upload_s;      // that each takes
    size_t texture_bytes; // of those that exist now
} FakeBackend;

void fake_backend_init(FakeBackend *fake);
// Asserts that everything was released.
void fake_backend_free(FakeBackend *fake);
// All the frame's batches as one mesh, until the next call; and where a part begins in that.
const MeshData *fake_mesh(FakeBackend *fake, const Frame *frame);
size_t fake_first_index(const Frame *frame, const MeshPart *part);
const uint8_t *fake_pixels(const FakeBackend *fake, const TexturePatch *patch);

// Updates at 60 Hz on a simulated clock until the view has settled.
const Frame *settle(Streamer *streamer, const Camera *camera, const ViewSettings *settings,
                    RenderBackend *backend, double *now_s);
