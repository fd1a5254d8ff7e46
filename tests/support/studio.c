#include "support/studio.h"

#include "render/gl/gl_backend.h"

Studio studio_open(RenderBackend *backend, int32_t width, int32_t height, int32_t supersample)
{
    const Lens lens = {width * supersample, height * supersample, 60};
    Studio studio = {.backend = backend,
                     .width = width,
                     .height = height,
                     .list = {.camera.lens = lens,
                              .near_m = 0.1,
                              .style = {.flat_background = true, .background = {255, 0, 255}}},
                     .rgb = NEW_ZEROED(uint8_t, at(0, height, 3 * width))};
    Error error;
    assert_true(backend->methods->resize(backend, lens.width, lens.height, &error));
    studio_aim(&studio, (Pose){.place = {46, 8}, .altitude_m = 1000}, 45, false);
    return studio;
}

void studio_close(Studio *studio)
{
    assert_string_equal(studio->backend->fault.text, "");
    studio->backend->methods->destroy(studio->backend);
    free(studio->list.meshes.items);
    free(studio->list.shapes.vertices.items);
    free(studio->rgb);
}

RenderBackend *studio_gl(bool full_quality)
{
    Error error;
    RenderBackend *backend = gl_backend_create_headless(
        &(GlOptions){.quality = full_quality ? QUALITY_FULL : QUALITY_FAST}, &error);
    if (!backend)
        fail_msg("%s", error.text);
    return backend;
}

void studio_aim(Studio *studio, Pose pose, double sun_elevation_deg, bool hazy)
{
    DrawList *list = &studio->list;
    list->camera = camera_make(WGS84, pose, list->camera.lens, 1);
    list->air = atmosphere_make(&list->camera, &(Weather){.sun_deg = {20, sun_elevation_deg},
                                                          .exaggeration = 1,
                                                          .far_side_m = INFINITY,
                                                          .clear = !hazy});
}

Vec3 studio_point(const Studio *studio, double x, double y, double distance_m)
{
    const Camera *camera = &studio->list.camera;
    return (Vec3){(2 * x / studio->width - 1) * camera->tan_x * distance_m,
                  (1 - 2 * y / studio->height) * camera->tan_y * distance_m, distance_m};
}

Vertex studio_vertex(const Studio *studio, Vec3 place, double u, double v)
{
    const Camera *camera = &studio->list.camera;
    Vertex vertex = {.from_uv = {(float)u, (float)v}, .to_uv = {(float)u, (float)v}};
    vec3_store(vec3_along(vec3_along(vec3_scale(camera->right, place.x), camera->up, place.y),
                          camera->forward, place.z),
               vertex.to);
    memcpy(vertex.from, vertex.to, sizeof vertex.from);
    return vertex;
}

static uint8_t *put_texel(uint8_t *to, uint32_t colour)
{
    for (int32_t i = 0; i < 3; i++)
        to[i] = (uint8_t)(colour >> (16 - 8 * i));
    to[3] = 255;
    return to + 4;
}

TextureId studio_texture(const Studio *studio, int32_t side, int32_t mips, bool blocky,
                         TexelAt *texel_at)
{
    uint8_t *pixels = NEW(uint8_t, at(0, side, 6 * side)), *next = pixels;
    for (int32_t mip = 0; mip < mips; mip++)
        for (int32_t y = 0; y < side >> mip; y++)
            for (int32_t x = 0; x < side >> mip; x++)
                next = put_texel(next, texel_at(x, y, mip));
    const TextureId texture = studio->backend->methods->create_texture(
        studio->backend, &(TextureData){TEXTURE_RGBA, side, side, mips, blocky, pixels});
    free(pixels);
    return texture;
}

TextureId studio_colour(const Studio *studio, uint32_t colour)
{
    uint8_t texel[4];
    put_texel(texel, colour);
    return studio->backend->methods->create_texture(
        studio->backend, &(TextureData){TEXTURE_RGBA, 1, 1, 1, false, texel});
}

MeshDraw *studio_add(Studio *studio, const MeshData *mesh, TextureId texture)
{
    LIST_PUSH(studio->list.meshes,
              (MeshDraw){.mesh = studio->backend->methods->create_mesh(studio->backend, mesh),
                         .index_count = (uint32_t)mesh->index_count,
                         .from = texture,
                         .to = texture,
                         .origin = studio->list.camera.eye,
                         .fade = 1});
    return &studio->list.meshes.items[studio->list.meshes.count - 1];
}

MeshDraw *studio_add_quad(Studio *studio, const Vec3 corners[4], TextureId texture)
{
    Vertex vertices[4];
    for (int32_t i = 0; i < 4; i++)
        vertices[i] = studio_vertex(studio, corners[i], i & 1, i >> 1);
    return studio_add(studio, &(MeshData){vertices, (uint32_t[]){0, 1, 2, 2, 1, 3}, 4, 6}, texture);
}

const uint8_t *studio_draw(Studio *studio)
{
    studio->backend->methods->draw(studio->backend, &studio->list);
    studio->backend->methods->read_picture(studio->backend, studio->rgb);
    return studio->rgb;
}

const uint8_t *studio_pixel(const Studio *studio, int32_t x, int32_t y)
{
    return studio->rgb + 3 * at(x, y, studio->width);
}

double studio_difference(const Studio *a, const Studio *b, int32_t levels)
{
    const ptrdiff_t pixels = at(0, a->height, a->width);
    double different = 0;
    for (ptrdiff_t i = 0; i < 3 * pixels; i += 3)
        different += abs(a->rgb[i] - b->rgb[i]) > levels ||
                     abs(a->rgb[i + 1] - b->rgb[i + 1]) > levels ||
                     abs(a->rgb[i + 2] - b->rgb[i + 2]) > levels;
    return different / (double)pixels;
}
