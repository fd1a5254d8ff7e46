// The engine seam: it opens a terrain, is aimed, steps, draws and answers questions. Every command
// and the window go through it. It never exits or prints.
//
// Any thread may open an engine. After that, one thread at a time calls it, and once it has a back
// end, only the back end's thread.
#pragma once

#include "locate/terrain_request.h"
#include "overlay/overlay_stack.h"
#include "scene/streamer.h"
#include "source/region.h"

typedef struct Engine Engine;

// NULL on failure. No thread starts until the first step.
Engine *engine_open(const TerrainRequest *request, const StreamerOptions *options, Error *error);
// Takes over the source.
Engine *engine_adopt(Source *source, const StreamerOptions *options);
// Before its back end is destroyed. NULL is allowed.
void engine_close(Engine *engine);
// Until it has one, steps load the view but show nothing. Given once.
void engine_use_backend(Engine *engine, RenderBackend *backend);
// Takes it over.
void engine_add_overlay(Engine *engine, Overlay *overlay);
OverlayStack *engine_overlays(const Engine *engine);

void engine_aim(Engine *engine, Pose pose, Lens lens, const ViewSettings *settings);
// It stays until it is set again.
void engine_roll(Engine *engine, double roll_deg);
// As streamer_set_settled_only.
void engine_set_still(Engine *engine, bool is_still);
// While frozen, the ground is loaded and culled for the present pose, wherever the camera goes.
void engine_freeze(Engine *engine, bool frozen);
bool engine_is_frozen(const Engine *engine);

// Never waits. `now_s` times the fades, and may be a simulated clock.
const Frame *engine_step(Engine *engine, double now_s);
// Steps until nothing more will change. Needs `settled_only`.
const Frame *engine_settle(Engine *engine);
// Sleeps until a worker has something for the next step, or the timeout.
void engine_wait(Engine *engine, double timeout_s);
// Whether the next step has work that no worker will announce.
bool engine_is_busy(const Engine *engine);
// Has the reads that failed tried again.
void engine_retry(Engine *engine);

// The last step's ground, the sky and the overlays. The caller may add to the list before it goes
// to the back end. Valid until the next call of this or of engine_step.
DrawList *engine_compose(Engine *engine, const DrawStyle *style);
void engine_draw(Engine *engine, const DrawStyle *style);
// Metres along each pixel's ray, for the camera's view at any size; infinity for sky.
bool engine_draw_ranges(Engine *engine, int32_t width, int32_t height, float *ranges_m,
                        Error *error);

// Questions about the terrain, which wait for whatever they must read.
const Source *engine_source(const Engine *engine);
const TerrainInfo *engine_info(const Engine *engine);
// As region_read, or if `masked` as region_read_masked.
float *engine_read(const Engine *engine, LayerId layer, int32_t level, Rect samples, bool masked,
                   const RegionOptions *options, Error *error);

// Questions about the last step. There has been one.
const Frame *engine_frame(const Engine *engine);
const Camera *engine_camera(const Engine *engine); // as drawn
double engine_near_m(const Engine *engine);        // nothing nearer is drawn
const Plan *engine_plan(const Engine *engine);
// Fails with STATUS_INCOMPLETE if part of the view could not be had.
bool engine_check_complete(const Engine *engine, Error *error);

typedef struct {
    Traffic traffic;
    double stage_ms[STAGE_COUNT]; // summed over threads
} EngineCosts;

// Since it was opened.
EngineCosts engine_costs(const Engine *engine);
