#include "render/gl/gl_backend.h"

#include <stdio.h>

#include "render/gl/framebuffer.h"
#include "render/gl/gpu.h"
#include "render/gl/headless.h"
#include "render/gl/host_state.h"
#include "render/gl/painter.h"
#include "render/gl/upload.h"

enum {
    // A larger picture is drawn in parts. This holds 4K, in 340 MB when it is multisampled.
    PART_WIDTH = 4096,
    PART_HEIGHT = 2304,
    MOST_ANISOTROPY = 16,
};

typedef struct {
    RenderBackend backend;
    GlOptions options;
    Headless *headless; // NULL in a window
    HostState host;     // during a guest's call
    Painter painter;
    int32_t samples, longest_side;
    int32_t width, height;
    Framebuffer picture, resolved;
    uint8_t *poster; // RGB, if the picture is drawn in parts
} GlBackend;

// Every method works between these two.

static GlBackend *enter(RenderBackend *backend)
{
    GlBackend *gl = (GlBackend *)backend;
    if (gl->headless)
        headless_make_current(gl->headless);
    if (gl->options.guest)
        host_state_save(&gl->host);
    return gl;
}

static void leave(GlBackend *gl)
{
    if (gl->options.guest)
        host_state_restore(&gl->host);
}

// Asking can stall a driver, so it is done once a picture. An error waits until it is asked for.
static void note_errors(GlBackend *gl)
{
    Error *fault = &gl->backend.fault;
    const GLenum code = gl->options.guest ? GL_NO_ERROR : glGetError();
    if (code == GL_NO_ERROR || fault->status != STATUS_DONE)
        return;
    if (code == GL_OUT_OF_MEMORY)
        error_set(fault, STATUS_FAILED,
                  "OpenGL ran out of memory; give a smaller --size or --memory");
    else
        error_set(fault, STATUS_FAILED, "OpenGL reports error 0x%04x on %s; try --renderer cpu",
                  code, gl->backend.name);
}

static TextureId create_texture(RenderBackend *backend, const TextureData *data)
{
    GlBackend *gl = enter(backend);
    const TextureId texture = gl_create_texture(data, backend->anisotropy);
    leave(gl);
    return texture;
}

static MeshId create_mesh(RenderBackend *backend, const MeshData *data)
{
    GlBackend *gl = enter(backend);
    const MeshId mesh = gl_create_mesh(data);
    leave(gl);
    return mesh;
}

static void destroy_texture(RenderBackend *backend, TextureId texture)
{
    GlBackend *gl = enter(backend);
    glDeleteTextures(1, &texture);
    leave(gl);
}

static void destroy_mesh(RenderBackend *backend, MeshId mesh)
{
    GlBackend *gl = enter(backend);
    glDeleteVertexArrays(1, &mesh);
    leave(gl);
}

// Steps through the parts of a picture, from a placing whose part is empty.
static bool next_part(Placing *placing, const Framebuffer *target)
{
    Rect part = {placing->part.x + placing->part.width, placing->part.y, target->width,
                 target->height};
    if (part.x >= placing->width)
        part = (Rect){0, part.y + part.height, part.width, part.height};
    placing->part = rect_overlap(part, (Rect){0, 0, placing->width, placing->height});
    return !rect_is_empty(placing->part);
}

static void draw_poster(GlBackend *gl, const DrawList *list)
{
    const int32_t side = gl->options.supersample, stride = gl->width / side;
    for (Placing placing = {.width = gl->width, .height = gl->height};
         next_part(&placing, &gl->picture);) {
        const Rect part = placing.part;
        painter_draw(&gl->painter, list, &placing);
        framebuffer_read((Rect){0, 0, part.width, part.height}, side, &gl->resolved,
                         gl->poster + 3 * at(part.x / side, part.y / side, stride), stride,
                         &gl->backend.fault);
    }
}

// Binds the framebuffer that has the picture, and gives its place there.
static Rect bind_picture(const GlBackend *gl)
{
    if (gl->options.guest)
        return (Rect){gl->host.viewport[0], gl->host.viewport[1], gl->width, gl->height};
    glBindFramebuffer(GL_FRAMEBUFFER, gl->picture.framebuffer);
    return (Rect){0, 0, gl->width, gl->height};
}

static void draw(RenderBackend *backend, const DrawList *list)
{
    GlBackend *gl = enter(backend);
    const Rect area = bind_picture(gl);
    if (gl->options.guest) { // clearing heeds no viewport
        glScissor(area.x, area.y, area.width, area.height);
        glEnable(GL_SCISSOR_TEST);
    }
    if (gl->poster)
        draw_poster(gl, list);
    else
        painter_draw(
            &gl->painter, list,
            &(Placing){area.width, area.height, {0, 0, area.width, area.height}, area.x, area.y});
    note_errors(gl);
    leave(gl);
}

// In whole pixels.
static int32_t part_side(const GlBackend *gl, int32_t whole, int32_t most)
{
    const int32_t side = gl->options.supersample;
    return min_i32(whole, min_i32(most, gl->longest_side) / side * side);
}

static bool draw_ranges(RenderBackend *backend, const DrawList *list, float *ranges_m, Error *error)
{
    GlBackend *gl = enter(backend);
    const Lens lens = list->camera.lens;
    Framebuffer target;
    const bool ok =
        framebuffer_create(&target, part_side(gl, lens.width, PART_WIDTH),
                           part_side(gl, lens.height, PART_HEIGHT), FRAMEBUFFER_RANGES, 0, error);
    for (Placing placing = {.width = lens.width, .height = lens.height};
         ok && next_part(&placing, &target);) {
        const Rect part = placing.part;
        painter_draw_ranges(&gl->painter, list, &placing);
        framebuffer_read_ranges((Rect){0, 0, part.width, part.height},
                                ranges_m + at(part.x, part.y, lens.width), lens.width);
    }
    framebuffer_destroy(&target);
    note_errors(gl);
    leave(gl);
    if (ok && backend->fault.status != STATUS_DONE)
        *error = backend->fault;
    return ok && backend->fault.status == STATUS_DONE;
}

static size_t picture_bytes(const GlBackend *gl)
{
    return (size_t)at(0, gl->height / gl->options.supersample,
                      3 * (gl->width / gl->options.supersample));
}

static bool resize(RenderBackend *backend, int32_t width, int32_t height, Error *error)
{
    GlBackend *gl = (GlBackend *)backend;
    gl->width = width;
    gl->height = height;
    if (!gl->headless)
        return true;
    enter(backend);
    framebuffer_destroy(&gl->picture);
    free(gl->poster);
    gl->poster = NULL;
    const bool ok = framebuffer_create(&gl->picture, part_side(gl, width, PART_WIDTH),
                                       part_side(gl, height, PART_HEIGHT), FRAMEBUFFER_COLOUR,
                                       gl->samples, error);
    if (ok && (gl->picture.width < width || gl->picture.height < height))
        gl->poster = NEW_ZEROED(uint8_t, picture_bytes(gl));
    leave(gl);
    return ok;
}

static void finish(RenderBackend *backend)
{
    GlBackend *gl = enter(backend);
    glFinish();
    leave(gl);
}

static void read_picture(RenderBackend *backend, uint8_t *rgb)
{
    GlBackend *gl = enter(backend);
    const int32_t side = gl->options.supersample;
    if (gl->poster)
        memcpy(rgb, gl->poster, picture_bytes(gl));
    else
        framebuffer_read(bind_picture(gl), side, &gl->resolved, rgb, gl->width / side,
                         &backend->fault);
    note_errors(gl);
    leave(gl);
}

static void destroy(RenderBackend *backend)
{
    GlBackend *gl = enter(backend);
    painter_destroy(&gl->painter);
    framebuffer_destroy(&gl->picture);
    framebuffer_destroy(&gl->resolved);
    leave(gl);
    headless_destroy(gl->headless);
    free(gl->poster);
    free(gl);
}

static const RenderMethods methods = {.create_texture = create_texture,
                                      .create_mesh = create_mesh,
                                      .destroy_texture = destroy_texture,
                                      .destroy_mesh = destroy_mesh,
                                      .resize = resize,
                                      .draw = draw,
                                      .finish = finish,
                                      .read_picture = read_picture,
                                      .draw_ranges = draw_ranges,
                                      .destroy = destroy};

static void find_limits(GlBackend *gl, bool full_quality)
{
    GLint buffer_side, viewport_sides[2], samples;
    glGetIntegerv(GL_MAX_RENDERBUFFER_SIZE, &buffer_side);
    glGetIntegerv(GL_MAX_VIEWPORT_DIMS, viewport_sides);
    glGetIntegerv(GL_MAX_SAMPLES, &samples);
    GLfloat anisotropy = 1;
    if (full_quality && GLAD_GL_EXT_texture_filter_anisotropic)
        glGetFloatv(GL_MAX_TEXTURE_MAX_ANISOTROPY_EXT, &anisotropy);
    gl->longest_side = min_i32(buffer_side, min_i32(viewport_sides[0], viewport_sides[1]));
    gl->samples = full_quality ? min_i32(samples, GL_BACKEND_SAMPLES) : 0;
    gl->backend.anisotropy = min_i32((int32_t)anisotropy, MOST_ANISOTROPY);
}

RenderBackend *gl_backend_create(GlLoader loader, const GlOptions *options, Error *error)
{
    if (!gl_load(loader, error))
        return NULL;
    GlBackend *gl = NEW_ZEROED(GlBackend, 1);
    RenderBackend *backend = &gl->backend;
    backend->methods = &methods;
    snprintf(backend->name, sizeof backend->name, "%s", (const char *)glGetString(GL_RENDERER));
    backend->is_software = !gpu_is_behind_context(loader);
    gl->options = (GlOptions){.supersample = 1, .guest = options->guest};
    const bool full_quality =
        options->quality == QUALITY_AUTO ? !backend->is_software : options->quality == QUALITY_FULL;
    find_limits(gl, full_quality);
    const ProgramOptions programs = {.multisampled = full_quality,
                                     .discards_back_faces = backend->is_software};
    if (painter_create(&gl->painter, programs, gl->longest_side, error))
        return backend;
    destroy(backend);
    return NULL;
}

RenderBackend *gl_backend_create_headless(const GlOptions *options, Error *error)
{
    Headless *headless = headless_create(options->gpu_only, error);
    if (!headless)
        return NULL;
    GlBackend *gl = NULL;
    if (options->gpu_only && !gpu_is_behind_context(headless_loader(headless)))
        error_set(error, STATUS_FAILED, "OpenGL has no GPU here");
    else
        gl = (GlBackend *)gl_backend_create(headless_loader(headless),
                                            &(GlOptions){.quality = options->quality}, error);
    if (!gl) {
        headless_destroy(headless);
        return NULL;
    }
    gl->headless = headless;
    gl->options.supersample = max_i32(options->supersample, 1);
    return &gl->backend;
}
