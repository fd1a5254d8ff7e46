// What there is to draw at one moment: the parts of a scene that a camera sees.
#pragma once

#include "scene/ground.h"
#include "scene/scene.h"

typedef struct {
    Ground ground;
    const MorphMesh *morph;       // NULL until the first scene is ready
    const Windows *windows;       // of the textures that are shown; NULL likewise
    LIST(const MeshPart *) parts; // those in view, nearest first
    size_t triangles;
    double behind; // the share of those parts that are coarser than planned
    bool changed;  // the ground looks different from the last frame's
    bool planned;  // it is known what can be seen from here, and so what to load
    bool settled;  // nothing more will change unless the view does
} Frame;

// The coarsest level on screen where a tile of a texture window is behind its plan; else the tile's
// own.
int32_t frame_arrived_level(const Frame *frame, const Plan *plan, const Window *window,
                            int32_t tile);
// Sets all but the last three. `leaving` is NULL unless the scene is fading in from it.
void frame_show(Frame *frame, const Scene *leaving, const Scene *scene, float fade,
                const Plan *plan, const Camera *asked);
