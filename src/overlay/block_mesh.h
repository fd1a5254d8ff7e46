// The walls and roofs of some neighbouring buildings, standing on the ground that a frame shows.
#pragma once

#include "features/map_layer.h"
#include "overlay/sphere_tree.h"
#include "render/backend.h"

// The walls' texture has a column for each azimuth and, further on, some for roofs. Each colour has
// two rows, for a wall's top and its foot.
enum { WALL_AZIMUTHS = 64, WALL_TEXTURE_WIDTH = 128, WALL_COLOURS = 32 };
// Walls are grouped by the way they face, so that those that face away are not sent to be drawn.
enum { FACINGS = 8 };

typedef struct {
    const MapLayer *layer;
    const uint8_t *colours;  // of each feature, as a number below WALL_COLOURS
    const SphereItem *items; // largest first
    uint32_t count;
    Site middle;
} CityBlock;

// Triangles that share their textures. The larger buildings' come first.
typedef struct {
    int32_t facing; // or FACINGS for roofs
    bool pictured;  // it has the ground's textures, of the patches at `probe`
    MeshPoint probe;
    uint32_t first_index;
    LIST(uint32_t) indices; // until it is uploaded
    LIST(uint32_t) ends;    // how many indices it has up to and with each of the block's buildings
} BlockPart;

// A patch that a mesh was made from.
typedef struct {
    MeshPoint probe;
    bool is_texture;
    uint64_t names[2]; // at each end of the fade
} PatchUse;

// Zero is not made.
typedef struct {
    MeshId mesh;
    Vec3 origin;
    LIST(BlockPart) parts;
    LIST(PatchUse) uses;
    double exaggerations[2];
    double top_m; // of its highest roof
    bool made;
} BlockMesh;

// Into one that is not made.
void block_mesh_make(BlockMesh *mesh, const CityBlock *block, const Ground *ground,
                     RenderBackend *backend);
void block_mesh_free(BlockMesh *mesh, RenderBackend *backend);
// The point of its fade at which it stands on this ground; NaN if it must be made again.
float block_mesh_fade(const BlockMesh *mesh, const Ground *ground);
