// Something that is drawn with the ground: it adds to each frame's draw list.
#pragma once

#include "render/backend.h"
#include "scene/frame.h"

// Valid for one call.
typedef struct {
    const Frame *frame;
    const ViewSettings *settings;
    RenderBackend *backend; // for the overlay's own textures and meshes
} OverlayView;

// An implementation has this as its first member.
typedef struct Overlay Overlay;
struct Overlay {
    // The list has its camera, the ground, and what earlier overlays have added.
    void (*draw)(Overlay *overlay, const OverlayView *view, DrawList *list);
    // `backend` is NULL if nothing was ever drawn.
    void (*destroy)(Overlay *overlay, RenderBackend *backend);
};
