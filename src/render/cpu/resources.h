// Textures and meshes as the kernels read them. Each is one allocation, released with free().
#pragma once

#include "render/backend.h"

enum {
    MOST_MIPS = 4,
    MOST_LANES = 16, // of any kernel's vectors
    // A kernel may read this many texels across and down from any texel.
    WINDOW_WIDTH = 8,
    WINDOW_HEIGHT = 4,
    MOST_PROBES = 4, // along a pixel's footprint, in one mip
};

typedef struct {
    int32_t width, height;
    const uint8_t *texels;
    float
        last[2]; // 256ths of a texel from the first one's centre to the last one's, across and down
} Mip;

typedef struct {
    TextureFormat format;
    bool blocky;
    int32_t mip_count;
    Mip mips[MOST_MIPS];
    uint8_t bytes[];
} CpuTexture;

// The numbers of a Vertex, in their order.
enum { FIELD_FROM = 0, FIELD_TO = 3, FIELD_FROM_UV = 6, FIELD_TO_UV = 8, FIELD_COUNT = 10 };

typedef struct {
    size_t stride; // from one field to the next; a whole vector can be read from any vertex
    uint32_t *indices;
    float fields[];
} CpuMesh;

CpuTexture *cpu_texture_create(const TextureData *data);
CpuMesh *cpu_mesh_create(const MeshData *data);

// Numbers for resources. Zero is empty.
typedef struct {
    LIST(void *) slots;
    LIST(uint32_t) vacant;
} Handles;

uint32_t handles_add(Handles *handles, void *resource);
// These give NULL for 0.
void *handles_find(const Handles *handles, uint32_t handle);
void *handles_take(Handles *handles, uint32_t handle);
// With the resources that are left.
void handles_free(Handles *handles);
