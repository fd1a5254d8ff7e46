// One consistent state of all the ground: its patches, heights and triangles.
//
// A scene is made on the workers and uploaded a little each frame, while the one before stays on
// screen. It is then shown all at once, so neighbours always change in the same frame. What has not
// changed is shared with the scene before. Only the render loop calls these.
#pragma once

#include "terrain/store.h"
#include "terrain/surface.h"

// Where textures and vertices go. Handles are not 0.
typedef struct {
    uint32_t (*upload_patch)(void *context, const Patch *patch);
    uint32_t (*upload_surface)(void *context, const Surface *surface);
    void (*release_patch)(void *context, uint32_t texture);
    void (*release_surface)(void *context, uint32_t buffers);
    void *context;
} Gpu;

typedef struct Scene Scene;
struct Scene {
    Recipe recipe; // its nodes and blocks are let go once the scene is made
    Shape shape;
    Surface still, fading; // the second only while it fades in
    size_t bytes;
    // If the ground was as fine as planned: the vista then, less its viewpoints, and the areas of
    // the patches that it could not see.
    Vista vista;
    Map hidden;

    Crew *crew;
    Store *store;
    const Scene *fades_from;
    LIST(BlockName) pinned;
    LIST(Patch *) painted; // and not yet uploaded
    int32_t reliefs_waiting, patches_waiting;
    enum { MESH_NOT_BEGUN, MESH_WAITING, MESH_MADE } mesh;
};

// The plan's nodes that have arrived, as have all their ancestors. Returns a hash of them.
uint64_t scene_choose_nodes(Store *store, const Plan *plan, const Manifest *manifest,
                            Map nodes[TREE_COUNT]);

// Takes over the recipe's nodes, and sets the workers going. `previous` may be NULL; it must last
// until this scene is ready and, with `fade`, has faded in.
Scene *scene_begin(const Recipe *recipe, const Plan *plan, Crew *crew, Store *store,
                   const Scene *previous, bool fade);
// Notes which patches cannot be seen, for a scene that has every node that is due.
void scene_note_hidden(Scene *scene, const Vista *vista);
// Whether those patches are sure to be hidden from this camera.
bool scene_hides_for(const Scene *scene, const Camera *camera);
// Moves the work on, and uploads until the deadline, but at least one thing. Returns whether the
// scene is ready to show.
bool scene_advance(Scene *scene, const Gpu *gpu, double deadline_s);
bool scene_has_uploads(const Scene *scene);
// Once the next scene has taken its place. It keeps only the textures and heights to fade from.
void scene_retire(Scene *scene, const Gpu *gpu);
// Once its fade has ended.
void scene_drop_fade(Scene *scene, const Gpu *gpu);
// No job of the scene's may be running. NULL is allowed.
void scene_destroy(Scene *scene, const Gpu *gpu);
