// Small scenes made by hand, to draw on any back end.
#pragma once

#include "support/support.h"

// It shows magenta where nothing is drawn. Its meshes are in metres right, up and ahead of the eye.
typedef struct {
    RenderBackend *backend;
    int32_t width, height; // of the picture that is read
    DrawList list;
    uint8_t *rgb;
} Studio;

// Takes over the back end, which was made to take that many samples each way.
Studio studio_open(RenderBackend *backend, int32_t width, int32_t height, int32_t supersample);
void studio_close(Studio *studio);
RenderBackend *studio_gl(bool full_quality);

// Leaves the meshes where they are, so set it first.
void studio_aim(Studio *studio, Pose pose, double sun_elevation_deg, bool hazy);
// The point that is seen at (x, y), at that distance along the line of sight.
Vec3 studio_point(const Studio *studio, double x, double y, double distance_m);
Vertex studio_vertex(const Studio *studio, Vec3 place, double u, double v);

typedef uint32_t TexelAt(int32_t x, int32_t y, int32_t mip); // 0xRRGGBB
TextureId studio_texture(const Studio *studio, int32_t side, int32_t mips, bool blocky,
                         TexelAt *texel_at);
TextureId studio_colour(const Studio *studio, uint32_t colour);
// Valid until the next is added.
MeshDraw *studio_add(Studio *studio, const MeshData *mesh, TextureId texture);
// The corners are bottom left, bottom right, top left and top right. The texture fills it.
MeshDraw *studio_add_quad(Studio *studio, const Vec3 corners[4], TextureId texture);

// Returns `rgb`.
const uint8_t *studio_draw(Studio *studio);
const uint8_t *studio_pixel(const Studio *studio, int32_t x, int32_t y);
// The share of the pixels in which some channel differs by more than `levels`.
double studio_difference(const Studio *a, const Studio *b, int32_t levels);
