// The outer edge of the ground, and what closes it: a join at the date line, a cap over each pole
// that the grid reaches, and elsewhere a wall.
#pragma once

#include "mesh/overlap.h"
#include "scene/morph_mesh.h"
#include "scene/patch_set.h"

typedef struct {
    Corner corner;
    Vertex vertex;
} RimPoint;

// It runs as its triangle's vertices do.
typedef struct {
    RimPoint ends[2];
    const TexturePatch *patches[2]; // faded from and to
} RimEdge;

// free(rim.items) releases it.
typedef LIST(RimEdge) Rim;

// For the parts that have no patch.
extern const TextureData wall_texture;

// An edge of the part that is being built.
void rim_add(Rim *rim, const MorphMesh *morph, const Corner corners[2], const uint32_t vertices[2]);
// The patches are those faded from and to. The wall is the mesh's last part.
void rim_close(Rim *rim, MorphMesh *morph, const PatchSet *const patches[2]);
