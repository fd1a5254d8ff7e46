// One consistent state of all the ground: its patches, heights and triangles.
//
// A scene is made on the workers and uploaded a little each frame, while the one before stays on
// screen. It is then shown all at once, so neighbours always change in the same frame. What has not
// changed is shared with the scene before. Only the render loop calls these.
#pragma once

#include "scene/morph_maker.h"
#include "stream/fetcher.h"

typedef struct Scene Scene;
struct Scene {
    SceneInputs inputs; // its nodes and blocks are let go once the scene is made
    PatchSet patches;
    ViewMesh mesh;
    MorphMesh still, fading; // the second only while it fades in
    size_t bytes;
    // If the ground was as fine as planned: the occlusion view then, less its viewsheds, and the
    // areas of the patches that it could not see.
    OcclusionView occlusion;
    Map hidden;

    Workers *workers;
    BlockCache *cache;
    const Scene *fades_from;
    LIST(BlockName) pinned;
    LIST(TexturePatch *) painted; // and not yet uploaded
    int32_t heights_waiting, textures_waiting;
    enum { MESH_NOT_BEGUN, MESH_WAITING, MESH_MADE } meshing;
};

// The plan's nodes that have arrived, as have all their ancestors. Returns a hash of them.
uint64_t scene_choose_nodes(Fetcher *fetcher, const Plan *plan, const TerrainInfo *info,
                            Map nodes[TREE_COUNT]);

// Takes over the inputs' nodes, and sets the workers going. `previous` may be NULL; it must last
// until this scene is ready and, with `fade`, has faded in.
Scene *scene_begin(const SceneInputs *inputs, const Plan *plan, Workers *workers, BlockCache *cache,
                   const Scene *previous, bool fade);
// Notes which patches cannot be seen, for a scene that has every node that is due.
void scene_note_hidden(Scene *scene, const OcclusionView *occlusion);
// Whether those patches are sure to be hidden from this camera.
bool scene_hides_for(const Scene *scene, const Camera *camera);
// Moves the work on, and uploads until the deadline, but at least one thing. Returns whether the
// scene is ready to show.
bool scene_advance(Scene *scene, RenderBackend *backend, double deadline_s);
bool scene_has_uploads(const Scene *scene);
// Once the next scene has taken its place. It keeps only the textures and heights to fade from.
void scene_retire(Scene *scene, RenderBackend *backend);
// Once its fade has ended.
void scene_drop_fade(Scene *scene, RenderBackend *backend);
// No job of the scene's may be running. NULL is allowed.
void scene_destroy(Scene *scene, RenderBackend *backend);
