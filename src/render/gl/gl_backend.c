#include "render/gl/gl_backend.h"

#include <cglm/cglm.h>
#include <cglm/types-struct.h>

#include "render/gl/framebuffer.h"
#include "render/gl/headless.h"
#include "render/gl/shape_pass.h"
#include "render/gl/upload.h"

typedef struct {
    RenderBackend backend;
    Headless *headless; // NULL in a window
    Framebuffer picture;
    GLuint programs[PROGRAM_COUNT];
    GLuint no_vertices;
    ShapePass shape_pass;
} GlBackend;

static void set_vector(GLuint program, const char *name, Vec3 value)
{
    glUniform3f(glGetUniformLocation(program, name), (float)value.x, (float)value.y,
                (float)value.z);
}

static void set_number(GLuint program, const char *name, double value)
{
    glUniform1f(glGetUniformLocation(program, name), (float)value);
}

// Depth is x + y / distance: there is no far plane. It is coarse far away, but ground is drawn
// nearest first, so of two equal depths the right one stays.
static vec2s find_depth_terms(const DrawList *list)
{
    const float near_m = (float)list->near_m, furthest = 0.9999f;
    return (vec2s){{furthest, -(1 + furthest) * near_m}};
}

static void find_view_projection(const DrawList *list, mat4 out)
{
    const Camera *camera = &list->camera;
    const vec2s depth = find_depth_terms(list);
    vec3 forward, up;
    vec3_store(camera->forward, forward);
    vec3_store(camera->up, up);
    mat4 view, projection = GLM_MAT4_ZERO_INIT;
    glm_look(GLM_VEC3_ZERO, forward, up, view);
    projection[0][0] = (float)(1 / camera->tan_x);
    projection[1][1] = (float)(1 / camera->tan_y);
    projection[2][2] = -depth.x;
    projection[2][3] = -1;
    projection[3][2] = depth.y;
    glm_mat4_mul(projection, view, out);
}

static void set_view(GLuint program, const DrawList *list)
{
    const Atmosphere *air = &list->air;
    mat4 view_projection;
    find_view_projection(list, view_projection);
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "view_projection"), 1, GL_FALSE,
                       view_projection[0]);
    set_vector(program, "up", list->camera.axes.up);
    set_vector(program, "haze_colour", air->haze_colour);
    set_vector(program, "centre", air->centre);
    set_vector(program, "sun", air->sun);
    set_number(program, "haze_per_m", air->haze_per_m);
    set_number(program, "thinning_per_m", air->thinning_per_m);
    set_number(program, "radius_m", air->radius_m);
    set_number(program, "in_space", air->in_space);
    set_number(program, "space_haze", air->space_haze);
    set_number(program, "darkness", air->darkness);
    glUniform1i(glGetUniformLocation(program, "from_colours"), 1);
}

static void bind_texture(GLuint unit, TextureId texture)
{
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(GL_TEXTURE_2D, texture);
}

// The second texture fetch is paid for only where and while something fades.
static void draw_meshes(const DrawList *list, GLuint still, GLuint fading)
{
    set_view(fading, list);
    set_view(still, list);
    glDepthFunc(GL_LESS);
    GLuint current = 0;
    for (size_t i = 0; i < list->meshes.count; i++) {
        const MeshDraw *draw = &list->meshes.items[i];
        const GLuint program = draw->from == draw->to ? still : fading;
        if (program != current || draw->mesh != draw[-1].mesh || draw->fade != draw[-1].fade) {
            glUseProgram(current = program);
            glBindVertexArray(draw->mesh);
            set_vector(program, "eye", vec3_sub(list->camera.eye, draw->origin));
            glUniform1f(glGetUniformLocation(program, "fade"), draw->fade);
        }
        if (draw->from != draw->to)
            bind_texture(1, draw->from);
        bind_texture(0, draw->to);
        glDrawElements(GL_TRIANGLES, (GLsizei)draw->index_count, GL_UNSIGNED_INT,
                       buffer_offset(draw->first_index * sizeof(uint32_t)));
    }
}

// After the meshes, so that only the pixels which show it are shaded.
static void draw_sky(const GlBackend *gl, const DrawList *list)
{
    const Atmosphere *air = &list->air;
    mat3 rays;
    for (int32_t i = 0; i < 3; i++)
        vec3_store(air->rays[i], rays[i]);
    const GLuint program = gl->programs[PROGRAM_SKY];
    glUseProgram(program);
    glUniformMatrix3fv(glGetUniformLocation(program, "rays"), 1, GL_FALSE, rays[0]);
    set_vector(program, "sun", air->sky_sun);
    set_vector(program, "haze_colour", air->haze_colour);
    set_vector(program, "zenith_colour", air->zenith_colour);
    set_vector(program, "below_colour", air->below_colour);
    set_number(program, "dip", air->dip);
    set_number(program, "spread", air->spread);
    set_number(program, "falloff", air->falloff);
    set_number(program, "glare", air->glare);
    set_number(program, "darkness", air->darkness);
    glUniform2f(glGetUniformLocation(program, "limb"), (float)air->limb[0], (float)air->limb[1]);
    glBindVertexArray(gl->no_vertices);
    glDepthFunc(GL_LEQUAL);
    glDepthMask(GL_FALSE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDepthMask(GL_TRUE);
}

static void draw_shapes(GlBackend *gl, const DrawList *list)
{
    const GLuint program = gl->programs[PROGRAM_SHAPE];
    glUseProgram(program);
    glUniform2f(glGetUniformLocation(program, "size"), (float)gl->picture.width,
                (float)gl->picture.height);
    glUniform2fv(glGetUniformLocation(program, "depth"), 1, find_depth_terms(list).raw);
    bind_texture(0, list->glyphs);
    shape_pass_draw(&gl->shape_pass, &list->shapes);
}

static void begin_picture(const Framebuffer *target)
{
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glViewport(0, 0, target->width, target->height);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
}

static void draw(RenderBackend *backend, const DrawList *list)
{
    GlBackend *gl = (GlBackend *)backend;
    const DrawStyle *style = &list->style;
    begin_picture(&gl->picture);
    glClearColor((float)style->background[0] / 255, (float)style->background[1] / 255,
                 (float)style->background[2] / 255, 1);
    glClear(GL_DEPTH_BUFFER_BIT | (style->flat_background ? GL_COLOR_BUFFER_BIT : 0));
    glPolygonMode(GL_FRONT_AND_BACK, style->wireframe ? GL_LINE : GL_FILL);
    draw_meshes(list, gl->programs[PROGRAM_GROUND], gl->programs[PROGRAM_GROUND_FADING]);
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
    if (!style->flat_background)
        draw_sky(gl, list);
    if (list->shapes.vertices.count)
        draw_shapes(gl, list);
}

static bool draw_ranges(RenderBackend *backend, const DrawList *list, float *ranges_m, Error *error)
{
    const GLuint program = ((GlBackend *)backend)->programs[PROGRAM_RANGE];
    const Lens lens = list->camera.lens;
    Framebuffer target;
    const bool ok = framebuffer_create(&target, lens.width, lens.height, FRAMEBUFFER_RANGES, error);
    if (ok) {
        begin_picture(&target);
        glClearBufferfv(GL_COLOR, 0, (GLfloat[4]){0});
        glClear(GL_DEPTH_BUFFER_BIT);
        draw_meshes(list, program, program);
        framebuffer_read_ranges(&target, ranges_m);
    }
    framebuffer_destroy(&target);
    return ok;
}

// Multisampling costs a software rasteriser many times a frame.
static bool resize(RenderBackend *backend, int32_t width, int32_t height, Error *error)
{
    GlBackend *gl = (GlBackend *)backend;
    framebuffer_destroy(&gl->picture);
    gl->picture = (Framebuffer){.width = width, .height = height};
    return !gl->headless ||
           framebuffer_create(&gl->picture, width, height,
                              backend->is_software ? FRAMEBUFFER_COLOUR : FRAMEBUFFER_MULTISAMPLED,
                              error);
}

static void finish(RenderBackend *backend)
{
    (void)backend;
    glFinish();
}

static void read_picture(RenderBackend *backend, uint8_t *rgb)
{
    framebuffer_read(&((GlBackend *)backend)->picture, rgb);
}

static void destroy(RenderBackend *backend)
{
    GlBackend *gl = (GlBackend *)backend;
    for (int32_t id = 0; id < PROGRAM_COUNT; id++)
        glDeleteProgram(gl->programs[id]);
    shape_pass_destroy(&gl->shape_pass);
    glDeleteVertexArrays(1, &gl->no_vertices);
    framebuffer_destroy(&gl->picture);
    headless_destroy(gl->headless);
    free(gl);
}

static const RenderMethods methods = {.create_texture = gl_create_texture,
                                      .create_mesh = gl_create_mesh,
                                      .destroy_texture = gl_destroy_texture,
                                      .destroy_mesh = gl_destroy_mesh,
                                      .resize = resize,
                                      .draw = draw,
                                      .finish = finish,
                                      .read_picture = read_picture,
                                      .draw_ranges = draw_ranges,
                                      .destroy = destroy};

static bool names_software(const char *name)
{
    static const char *const known[] = {"llvmpipe", "softpipe", "SwiftShader", "Software", "SWR"};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strstr(name, known[i]))
            return true;
    return false;
}

RenderBackend *gl_backend_create(GlLoader loader, Error *error)
{
    if (gladLoadGL(loader) < GLAD_MAKE_VERSION(3, 3)) {
        error_set(error, STATUS_FAILED,
                  "no OpenGL 3.3: the driver is too old; install libgl1-mesa-dri");
        return NULL;
    }
    GlBackend *gl = NEW_ZEROED(GlBackend, 1);
    RenderBackend *backend = &gl->backend;
    backend->methods = &methods;
    snprintf(backend->name, sizeof backend->name, "%s", (const char *)glGetString(GL_RENDERER));
    backend->is_software = names_software(backend->name);
    glGenVertexArrays(1, &gl->no_vertices);
    for (int32_t id = 0; id < PROGRAM_COUNT; id++) {
        if (!(gl->programs[id] = program_create((ProgramId)id, error))) {
            destroy(backend);
            return NULL;
        }
    }
    return backend;
}

RenderBackend *gl_backend_create_headless(Error *error)
{
    Headless *headless = headless_create(error);
    RenderBackend *backend = headless ? gl_backend_create(headless_loader(), error) : NULL;
    if (backend)
        ((GlBackend *)backend)->headless = headless;
    else
        headless_destroy(headless);
    return backend;
}
