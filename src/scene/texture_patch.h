// The texture of one leaf of the texture tree: where it lies, and a name for its contents.
#pragma once

#include "render/draw_list.h"
#include "scene/scene_inputs.h"

enum { PATCH_MIPS = 4 };

typedef struct {
    Leaf leaf;
    uint64_t hash; // equal for equal contents
    // In the imagery's level. It reaches past the leaf on a lattice that all patches of the level
    // share, so that neighbours filter the same texels at their border in every mip.
    Rect texels;
    double per_sample, offset; // texel = height sample * per_sample + offset
    bool blocky;               // to be magnified without interpolation
    // If they are shown: the classes of up to 8x8 blocks, each this many texels across.
    uint8_t classes[PAGE_SIDE * PAGE_SIDE];
    Rect class_blocks;
    double class_texels;
    int32_t users;

    uint8_t *pixels;   // RGBA mips end to end, until they are uploaded
    TextureId texture; // after that
} TexturePatch;

// The heights that shade a patch.
typedef struct {
    int32_t level;
    double left, top, step; // where the first texel lies among that level's samples, and the next
    Rect samples;
} Shade;

// Names a patch, quickly. texture_paint, on a worker, then makes its pixels.
TexturePatch *texture_patch_create(const SceneInputs *inputs, Leaf leaf);
Shade texture_patch_shade(const TexturePatch *patch, const TerrainInfo *info);
size_t texture_patch_bytes(const TexturePatch *patch);

// Texture coordinates of a point given in height samples.
void texture_patch_uv(const TexturePatch *patch, double x, double y, float out[2]);
