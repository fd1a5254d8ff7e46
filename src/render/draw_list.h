// All that one picture shows: meshes, then the sky behind them, then flat shapes over them.
// Each kind of thing is written once for each back end, so there are few.
#pragma once

#include "geo/camera.h"
#include "render/atmosphere.h"
#include "render/shapes.h"

// A back end's handles. 0 is none.
typedef uint32_t TextureId, MeshId;

// A box round both positions of some vertices.
typedef struct {
    float low[3], high[3];
} MeshBounds;

// A run of a mesh's triangles. Runs that share a vertex, an origin and a fade put it on one spot.
typedef struct {
    MeshId mesh;
    uint32_t first_index, index_count;
    TextureId from, to;
    Vec3 origin; // of the vertices' positions
    float fade;
    // Its colour changes where triangles meet without sharing vertices, as a roof meets a wall.
    bool creased;
    // Of ground, which has to be watertight. NULL for what only stands on it.
    const MeshBounds *bounds;
} MeshDraw;

typedef struct {
    bool wireframe;
    bool flat_background; // in place of the sky
    uint8_t background[3];
} DrawStyle;

typedef struct {
    Camera camera;
    double near_m; // nothing nearer than this is drawn; there is no far plane
    DrawStyle style;
    Atmosphere air;
    LIST(MeshDraw) meshes; // nearest first: of two equal depths, the earlier stays
    Shapes shapes;
    TextureId glyphs;       // the coverage that the shapes' text is drawn from
    int32_t cores_to_spare; // workers need this many, and a back end that draws on them gives way
} DrawList;
