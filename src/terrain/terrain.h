// The streaming terrain: give it a camera each frame, and draw what it returns.
// One thread, the render loop, calls all of these. Only terrain_wait and terrain_close block.
#pragma once

#include "terrain/scene.h"

#define FADE_S 0.25

// Zero is the default for each.
typedef struct {
    int32_t threads;     // one for each core
    size_t memory_bytes; // follows the picture's size
    bool plain_c;
    // For stills: make only the settled scene, with no fades and no guesses about motion.
    bool settled_only;
    void (*wake)(void); // called from a worker when terrain_update has something to collect
} TerrainOptions;

// Valid until the next update.
typedef struct {
    const Surface *surface;   // NULL until the first scene is ready
    float fade;               // from the parts' `from` to their `to`
    LIST(const Part *) parts; // those in view, nearest first
    size_t triangles;
    double behind;       // the share of those parts that are coarser than planned
    double exaggeration; // as drawn: it follows the look's with the fade, and the eye goes with it
    bool changed;        // the ground looks different from the last frame's
    bool planned;        // it is known what can be seen from here, and so what to load
    bool settled;        // nothing more will change unless the view does
} Frame;

typedef struct Terrain Terrain;

// The pack must outlive the terrain.
Terrain *terrain_open(const Pack *pack, const TerrainOptions *options);
// `gpu` is the one that updates were given.
void terrain_close(Terrain *terrain, const Gpu *gpu);

// `gpu` may be NULL until there is one: loading starts, but nothing is shown. `now_s` times the
// fades, and may be a simulated clock.
const Frame *terrain_update(Terrain *terrain, const Camera *camera, const Look *look,
                            const Gpu *gpu, double now_s);
// Sleeps until an update would have something to do, or the timeout.
void terrain_wait(Terrain *terrain, double timeout_s);
// Whether the next update has work that no worker will announce.
bool terrain_is_busy(const Terrain *terrain);

// The height of the ground being shown, before exaggeration. NaN beyond it, over a void, or before
// the first scene.
double terrain_height_m(const Terrain *terrain, GridPoint point);
// The same, but in a fade the higher of its two ends.
double terrain_highest_m(const Terrain *terrain, GridPoint point);
// From the eye to the ground nearest below it, as drawn. 0 before the first scene.
double terrain_clearance_m(const Terrain *terrain, const Camera *camera);
const Plan *terrain_plan(const Terrain *terrain);
Store *terrain_store(const Terrain *terrain);
Crew *terrain_crew(Terrain *terrain);
