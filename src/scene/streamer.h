// Keeps a scene on screen that suits the camera: it plans, loads, and has the next scene made.
// One thread, the render loop, calls all of these. Only streamer_wait and streamer_close block.
#pragma once

#include "scene/frame.h"

#define FADE_S 0.25

// Zero is the default for each.
typedef struct {
    int32_t threads;     // one for each core
    size_t memory_bytes; // follows the picture's size
    bool plain_c;
    // For stills: make only the settled scene, with no fades and no guesses about motion.
    bool settled_only;
    void (*wake)(void); // called from a worker when streamer_update has something to collect
} StreamerOptions;

typedef struct Streamer Streamer;

// The source must outlive it.
Streamer *streamer_open(const Source *source, const StreamerOptions *options);
// `backend` is the one that updates were given.
void streamer_close(Streamer *streamer, RenderBackend *backend);

// Changes the option. A fade that has begun still needs the clock to run.
void streamer_set_settled_only(Streamer *streamer, bool settled_only);

// `backend` may be NULL until there is one: loading starts, but nothing is shown. `now_s` times the
// fades, and may be a simulated clock. The frame is valid until the next update.
const Frame *streamer_update(Streamer *streamer, const Camera *camera, const ViewSettings *settings,
                             RenderBackend *backend, double now_s);
// Sleeps until an update would have something to do, or the timeout.
void streamer_wait(Streamer *streamer, double timeout_s);
// Whether the next update has work that no worker will announce.
bool streamer_is_busy(const Streamer *streamer);
// How many cores the drawing of this frame should leave to the workers.
int32_t streamer_cores_wanted(const Streamer *streamer);

const Plan *streamer_plan(const Streamer *streamer);
const BlockCache *streamer_cache(const Streamer *streamer);
Workers *streamer_workers(Streamer *streamer);

// Has the reads that failed tried again.
void streamer_retry(Streamer *streamer);
