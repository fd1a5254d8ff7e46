// Something that is drawn with the ground: it adds to each frame's draw list.
#pragma once

#include "overlay/page.h"
#include "overlay/ridges.h"
#include "scene/frame.h"

// Valid for one call.
typedef struct {
    const Frame *frame;
    const ViewSettings *settings;
    RenderBackend *backend; // for the overlay's own textures and meshes
    Page *page;
    Ridges *ridges;  // the first overlay to need them surveys them
    bool has_solids; // some overlay stands on the ground
    double time_s;   // for the overlay's own fades
} OverlayView;

// Overlays are drawn in this order. Panels come before labels, which keep clear of them.
typedef enum {
    RANK_SOLIDS,
    RANK_AREAS,
    RANK_CONTOURS,
    RANK_LINES,
    RANK_TRACKS,
    RANK_CREDIT,
    RANK_PANELS,
    RANK_LEGEND,
    RANK_LABELS
} OverlayRank;

// An implementation has this as its first member.
typedef struct Overlay Overlay;
struct Overlay {
    OverlayRank rank;
    // The list has its camera, the ground, and what earlier overlays have added.
    void (*draw)(Overlay *overlay, const OverlayView *view, DrawList *list);
    // `backend` is NULL if nothing was ever drawn.
    void (*destroy)(Overlay *overlay, RenderBackend *backend);
    // For one that is solid, else NULL: moves the hit to where a ray first meets it, if that is
    // nearer.
    bool (*pick)(const Overlay *overlay, const Ground *ground, Vec3 from, Vec3 direction, Hit *hit);
    bool fading; // as last drawn, it would look different a moment later
};
