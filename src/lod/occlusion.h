// Representative viewpoints, after Ueno, Inatsuka, Uchino and Okuda: a lattice of points at about
// the camera's height, each with the ground that it sees.
#pragma once

#include "lod/viewshed.h"

enum { MOST_VIEWSHEDS = 18 };

// What may be seen from the lattice point nearest the camera or from its eight neighbours, and in
// flight from those round where it is heading. Zero sees everything.
typedef struct {
    bool limited;
    int32_t count;
    const Viewshed *points[MOST_VIEWSHEDS];
    bool stale; // its viewpoints are still being worked out, and these are the last ones that were
    Viewpoint centre;

} OcclusionView;

// The lattice point nearest a camera.
Viewpoint nearest_viewpoint(const TerrainIndex *index, const Camera *camera,
                            const ViewSettings *settings);
bool occlusion_sees(const OcclusionView *occlusion, const TerrainInfo *info, Rect samples);
// Whether a camera stands among its viewpoints and no higher, so that nothing else can be seen.
bool occlusion_holds_for(const OcclusionView *occlusion, const TerrainInfo *info,
                         const Camera *camera);
