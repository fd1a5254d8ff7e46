// Putting things on the ground that one frame shows.
#pragma once

#include "geo/site.h"
#include "overlay/overlay.h"
#include "scene/ground_cursor.h"

// For one frame, on one thread.
typedef struct {
    const Ground *ground;
    const Camera *camera;
    GroundCursor cursor;
    Locator locator;
    Frustum view;
    const Ridges *ridges; // NULL unless what they hide is to be left out
    double pixel;         // the width of one at a distance of a metre
    double near_m;        // nothing nearer is drawn
    // Shapes are tested for depth as if this share as far, or the mesh's own error would bury them.
    double nearer;
} Drape;

// A site with the height that the ground has there now.
typedef struct {
    Site site;
    double height_m; // before exaggeration; that of the nearest ground if there is none here
    Vec3 position;   // as drawn
    bool grounded;
} Peg;

Drape drape_for(const OverlayView *view, const DrawList *list);
// The same, for so many things that it pays to leave out those behind ridges.
Drape drape_for_many(const OverlayView *view, const DrawList *list);
Peg drape_peg(Drape *drape, Site site);
Vec3 drape_position(const Drape *drape, Site site, double height_m);
// In the picture, with the depth to give to shapes. That is at most 0 if it is too near to draw.
Vec3 drape_project(const Drape *drape, Vec3 position);

// The least distance to the ground within `radius_m` of a peg, or to what is up to `above_m` over
// it. Infinity if none of that can be in view.
double drape_distance_m(const Drape *drape, const Peg *peg, double radius_m, double above_m);
// Whether a point can be seen, leaving aside the ground within `spared_m` of it.
bool drape_can_see(Drape *drape, Site site, double height_m, double spared_m);
