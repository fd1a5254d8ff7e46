// What is drawn: vertices and indices that carry one view mesh into another as a fade runs from 0
// to 1.
#pragma once

#include "render/backend.h"
#include "scene/view_mesh.h"

// Triangles that share their textures, counter-clockwise from above.
typedef struct {
    const TexturePatch *from, *to; // NULL for the wall round the outside of the data
    uint32_t first_index, index_count;
    float low[3], high[3]; // a box round both positions of its vertices
} MeshPart;

typedef struct {
    Vec3 origin;           // near the camera, so that floats are enough for the vertices
    LIST(Vertex) vertices; // until uploaded
    LIST(uint32_t) indices;
    LIST(MeshPart) parts; // nearest first, as are the triangles in each
    MeshId uploaded;
} MorphMesh;

// For the parts that have no patch.
extern const TextureData wall_texture;

// On a worker. The same view mesh twice gives a still one.
MorphMesh morph_mesh_make(const ViewMesh *from, const ViewMesh *to, const Camera *camera);
void morph_mesh_drop_geometry(MorphMesh *morph);
