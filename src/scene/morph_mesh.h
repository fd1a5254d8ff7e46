// What is drawn: vertices and indices that carry one view mesh into another as a fade runs from 0
// to 1.
#pragma once

#include "render/backend.h"
#include "scene/texture_patch.h"

// Triangles that share their textures, counter-clockwise from above.
typedef struct {
    const TexturePatch *from, *to;     // NULL for the wall round the outside of the data
    bool beyond_patch;                 // it closes the planet, and only borrows the patch's colours
    uint32_t first_index, index_count; // once batched, within its batch
    uint32_t first_vertex, batch;
    MeshBounds bounds;
    double top_m; // the greatest height of its vertices
} MeshPart;

// Parts that are uploaded together, in about a tenth of a millisecond.
typedef struct {
    size_t first_vertex, vertex_count, first_index, index_count;
    MeshId uploaded;
} MeshBatch;

// Zero is empty.
typedef struct {
    Body body;
    Vec3 origin;           // near the camera, so that floats are enough for the vertices
    bool mirrored;         // rows run northwards, which turns triangles over
    LIST(Vertex) vertices; // until uploaded
    LIST(uint32_t) indices;
    LIST(MeshPart) parts; // nearest first, as are the triangles in each
    LIST(MeshBatch) batches;
    size_t uploaded; // how many of the batches
} MorphMesh;

// Building, on a worker. Vertices and triangles go into the part that was opened last, and a
// triangle uses only its own part's vertices.
void morph_mesh_open_part(MorphMesh *morph, const TexturePatch *from, const TexturePatch *to);
uint32_t morph_mesh_add_vertex(MorphMesh *morph, const Vertex *vertex);
// The corners run clockwise on the grid.
void morph_mesh_add_fan(MorphMesh *morph, const uint32_t *vertices, int32_t count);
void morph_mesh_finish(MorphMesh *morph);

bool morph_mesh_awaits_upload(const MorphMesh *morph);
// One batch. After the last, only the parts are kept.
void morph_mesh_upload_next(MorphMesh *morph, RenderBackend *backend);
void morph_mesh_free(MorphMesh *morph, RenderBackend *backend);
