// The render seam: a back end takes textures, meshes and a draw list. It knows nothing of terrain.
// One thread, the one that made it, calls a back end.
#pragma once

#include "base/error.h"
#include "render/draw_list.h"

typedef enum { TEXTURE_RGBA, TEXTURE_COVERAGE } TextureFormat; // four bytes a texel, or one

// Texels beyond the edge repeat it.
typedef struct {
    TextureFormat format;
    int32_t width, height;
    int32_t mips;          // at least 1; the sides divide by 2^(mips - 1)
    bool blocky;           // to be magnified without interpolation
    const uint8_t *pixels; // the mips end to end, largest first
} TextureData;

// It moves from one place to another, and from one texture to another, as a fade runs from 0 to 1.
typedef struct {
    float from[3], to[3];
    float from_uv[2], to_uv[2];
} Vertex;

// Triangles are seen from the side on which they run counter-clockwise.
typedef struct {
    const Vertex *vertices;
    const uint32_t *indices;
    size_t vertex_count, index_count;
} MeshData;

typedef struct RenderBackend RenderBackend;

typedef struct {
    // These copy what they are given.
    TextureId (*create_texture)(RenderBackend *backend, const TextureData *data);
    MeshId (*create_mesh)(RenderBackend *backend, const MeshData *data);
    void (*destroy_texture)(RenderBackend *backend, TextureId texture);
    void (*destroy_mesh)(RenderBackend *backend, MeshId mesh);

    // Sets the size of the picture, which is that of every list's lens from then on.
    bool (*resize)(RenderBackend *backend, int32_t width, int32_t height, Error *error);
    // May return before the picture is done. The list may change at once, and its textures and
    // meshes be destroyed.
    void (*draw)(RenderBackend *backend, const DrawList *list);
    // Waits until everything drawn so far has been rasterised.
    void (*finish)(RenderBackend *backend);
    // Waits too. RGB, top row first. A back end that was made to supersample gives the mean of each
    // square of samples, and so a picture that is that many times smaller.
    void (*read_picture)(RenderBackend *backend, uint8_t *rgb);
    // For the list's meshes, metres along each pixel's ray, top row first; infinity where there is
    // none. Its lens may have any size, and the picture is left as it is.
    bool (*draw_ranges)(RenderBackend *backend, const DrawList *list, float *ranges_m,
                        Error *error);
    void (*destroy)(RenderBackend *backend);
} RenderMethods;

// An implementation has this as its first member.
struct RenderBackend {
    const RenderMethods *methods;
    char name[128];
    bool is_software; // it takes its time from the processors that the workers use
    // A pixel's footprint on a texture may be this many times as long as it is wide, and still be
    // as sharp as its width allows. 1 without anisotropic filtering.
    int32_t anisotropy;
    Error fault; // the first thing that went wrong, after which pictures cannot be trusted
};
