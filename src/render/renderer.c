#include "render/renderer.h"

#include <cglm/cglm.h>
#include <cglm/types-struct.h>

#include "render/sketcher.h"

// Without anisotropic filtering a slanted pixel takes the mip of its long axis, which blurs the
// short.
#define SOFTWARE_MIP_BIAS (-0.6f)
#define ANISOTROPY 8.0f

// Air at the lowest ground hides two thirds of a thing this far off, and thins over this height.
#define HAZE_DISTANCE_M 55e3
#define HAZE_HEIGHT_M 2600.0

static const float haze_colour[3] = {0.76f, 0.83f, 0.91f};

struct Renderer {
    GLuint programs[PROGRAM_COUNT];
    GLuint samplers[2]; // smooth and blocky
    GLuint no_vertices, wall;
    Sketcher sketcher;
    bool software;
    char name[128];
};

static void create_samplers(Renderer *renderer)
{
    glGenSamplers(2, renderer->samplers);
    for (int32_t blocky = 0; blocky < 2; blocky++) {
        const GLuint sampler = renderer->samplers[blocky];
        glSamplerParameteri(sampler, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
        glSamplerParameteri(sampler, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
        glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
        glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, blocky ? GL_NEAREST : GL_LINEAR);
        if (!renderer->software && GLAD_GL_EXT_texture_filter_anisotropic)
            glSamplerParameterf(sampler, GL_TEXTURE_MAX_ANISOTROPY_EXT, ANISOTROPY);
        else
            glSamplerParameterf(sampler, GL_TEXTURE_LOD_BIAS, SOFTWARE_MIP_BIAS);
    }
}

// Across: the lit and the shaded sides. Down: top and foot.
static GLuint create_wall(void)
{
    static const uint8_t texels[] = {122, 112, 102, 255, 98, 90, 83, 255,
                                     88,  84,  82,  255, 70, 67, 66, 255};
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    return texture;
}

Renderer *renderer_create(GlLoader loader, Error *error)
{
    if (gladLoadGL(loader) < GLAD_MAKE_VERSION(3, 3)) {
        error_set(error, STATUS_FAILED,
                  "no OpenGL 3.3: the driver is too old; install libgl1-mesa-dri");
        return NULL;
    }
    Renderer *renderer = NEW_ZEROED(Renderer, 1);
    snprintf(renderer->name, sizeof renderer->name, "%s", (const char *)glGetString(GL_RENDERER));
    for (const char *const *known =
             (const char *const[]){"llvmpipe", "softpipe", "SwiftShader", "Software", "SWR", NULL};
         *known; known++)
        renderer->software = renderer->software || strstr(renderer->name, *known);
    create_samplers(renderer);
    renderer->wall = create_wall();
    glGenVertexArrays(1, &renderer->no_vertices);
    for (int32_t id = 0; id < PROGRAM_COUNT; id++) {
        if (!(renderer->programs[id] = program_create((ProgramId)id, error))) {
            renderer_destroy(renderer);
            return NULL;
        }
    }
    return renderer;
}

void renderer_destroy(Renderer *renderer)
{
    if (!renderer)
        return;
    for (int32_t id = 0; id < PROGRAM_COUNT; id++)
        glDeleteProgram(renderer->programs[id]);
    sketcher_destroy(&renderer->sketcher);
    glDeleteTextures(1, &renderer->wall);
    glDeleteSamplers(2, renderer->samplers);
    glDeleteVertexArrays(1, &renderer->no_vertices);
    free(renderer);
}

const char *renderer_name(const Renderer *renderer)
{
    return renderer->name;
}
bool renderer_is_software(const Renderer *renderer)
{
    return renderer->software;
}

static void set_vector(GLuint program, const char *name, Vec3 value)
{
    glUniform3f(glGetUniformLocation(program, name), (float)value.x, (float)value.y,
                (float)value.z);
}

// Depth is x + y / distance: there is no far plane. It is coarse far away, but ground is drawn
// nearest first, so of two equal depths the right one stays.
static vec2s find_depth_terms(const Drawing *drawing)
{
    const float near_m = (float)fmax(0.02 * drawing->clearance_m, 0.01), furthest = 0.9999f;
    return (vec2s){{furthest, -(1 + furthest) * near_m}};
}

static void find_view_projection(const Drawing *drawing, mat4 out)
{
    const Camera *camera = drawing->camera;
    const vec2s depth = find_depth_terms(drawing);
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

static void use_ground_program(GLuint program, const Drawing *drawing)
{
    const Camera *camera = drawing->camera;
    mat4 view_projection;
    find_view_projection(drawing, view_projection);
    // From very high up the air is treated as deeper, which keeps the exponentials in range.
    const double exaggeration = drawing->frame->exaggeration,
                 above_m = camera->height_m - drawing->manifest->height_range_m[0] * exaggeration;
    const double height_m = fmax(HAZE_HEIGHT_M * exaggeration, above_m / 10);
    const double haze = drawing->look->unlit ? 0
                                             : exp(-fmax(above_m, 0) / height_m) / HAZE_DISTANCE_M *
                                                   fmin(1, HAZE_HEIGHT_M * 4 / height_m);
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "view_projection"), 1, GL_FALSE,
                       view_projection[0]);
    set_vector(program, "eye", vec3_sub(camera->eye, drawing->frame->surface->origin));
    set_vector(program, "up", camera->axes.up);
    set_vector(program, "air", (Vec3){haze, 1 / height_m, 0.5 / EARTH_RADIUS_M});
    set_vector(program, "haze_colour", vec3_load(haze_colour));
    glUniform1f(glGetUniformLocation(program, "fade"), drawing->frame->fade);
    glUniform1i(glGetUniformLocation(program, "from_skin"), 1);
}

static void bind_patch(const Renderer *renderer, GLuint unit, const Patch *patch)
{
    glActiveTexture(GL_TEXTURE0 + unit);
    glBindTexture(GL_TEXTURE_2D, patch ? patch->texture : renderer->wall);
    glBindSampler(unit, renderer->samplers[patch && patch->blocky]);
}

static void draw_part(const Part *part)
{
    glDrawElements(GL_TRIANGLES, (GLsizei)part->index_count, GL_UNSIGNED_INT,
                   buffer_offset(part->first_index * sizeof(uint32_t)));
}

static void draw_ground(const Renderer *renderer, const Drawing *drawing)
{
    const Frame *frame = drawing->frame;
    GLuint current = renderer->programs[PROGRAM_GROUND];
    use_ground_program(renderer->programs[PROGRAM_GROUND_FADING], drawing);
    use_ground_program(current, drawing);
    glBindVertexArray(frame->surface->buffers);
    glPolygonMode(GL_FRONT_AND_BACK, drawing->style->wireframe ? GL_LINE : GL_FILL);
    glDepthFunc(GL_LESS);
    for (size_t i = 0; i < frame->parts.count; i++) {
        const Part *part = frame->parts.items[i];
        // The second texture fetch is paid for only where and while something fades.
        const GLuint program =
            renderer->programs[part->from == part->to ? PROGRAM_GROUND : PROGRAM_GROUND_FADING];
        if (program != current)
            glUseProgram(current = program);
        if (part->from != part->to)
            bind_patch(renderer, 1, part->from);
        bind_patch(renderer, 0, part->to);
        draw_part(part);
    }
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
}

// The sine of the horizon's angle below level. The sky comes down to the terrain's far side, rather
// than leave a grey band between that and the earth's own horizon.
static double find_dip(const Drawing *drawing)
{
    const Camera *camera = drawing->camera;
    const double dip = sin(acos(EARTH_RADIUS_M / (EARTH_RADIUS_M + fmax(camera->height_m, 0))));
    if (!drawing->frame->surface)
        return dip;
    const Grid *grid = &drawing->manifest->grid;
    const double low_m = drawing->manifest->height_range_m[0] * drawing->frame->exaggeration;
    const Vec3 centre = grid_position(grid, grid_centre(grid), low_m);
    const double far_m = vec3_distance(camera->eye, centre) +
                         vec3_distance(centre, grid_position(grid, (GridPoint){0, 0}, low_m));
    return fmax(dip, fmin((camera->height_m - low_m) / far_m, 0.3));
}

// Last, so that only the pixels which show it are shaded.
static void draw_sky(const Renderer *renderer, const Drawing *drawing)
{
    const Camera *camera = drawing->camera;
    const LocalAxes *axes = &camera->axes, local = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    const Vec3 columns[3] = {vec3_scale(camera->right, camera->tan_x),
                             vec3_scale(camera->up, camera->tan_y), camera->forward};
    mat3 rays;
    for (int32_t i = 0; i < 3; i++)
        vec3_store((Vec3){vec3_dot(columns[i], axes->east), vec3_dot(columns[i], axes->north),
                          vec3_dot(columns[i], axes->up)},
                   rays[i]);
    const GLuint program = renderer->programs[PROGRAM_SKY];
    glUseProgram(program);
    glUniformMatrix3fv(glGetUniformLocation(program, "rays"), 1, GL_FALSE, rays[0]);
    set_vector(program, "haze_colour", vec3_load(haze_colour));
    set_vector(program, "sun",
               earth_direction(&local, drawing->look->sun_deg[0], drawing->look->sun_deg[1]));
    glUniform1f(glGetUniformLocation(program, "dip"), (float)find_dip(drawing));
    glBindVertexArray(renderer->no_vertices);
    glDepthFunc(GL_LEQUAL);
    glDepthMask(GL_FALSE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDepthMask(GL_TRUE);
}

static void begin_picture(const Canvas *canvas)
{
    glBindFramebuffer(GL_FRAMEBUFFER, canvas->framebuffer);
    glViewport(0, 0, canvas->width, canvas->height);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
}

void renderer_draw(Renderer *renderer, const Canvas *canvas, const Drawing *drawing)
{
    const Style *style = drawing->style;
    begin_picture(canvas);
    glClearColor((float)style->background[0] / 255, (float)style->background[1] / 255,
                 (float)style->background[2] / 255, 1);
    glClear(GL_DEPTH_BUFFER_BIT | (style->flat_background ? GL_COLOR_BUFFER_BIT : 0));
    if (drawing->frame->parts.count)
        draw_ground(renderer, drawing);
    if (!style->flat_background)
        draw_sky(renderer, drawing);
}

void renderer_draw_sketch(Renderer *renderer, const Canvas *canvas, const Drawing *drawing,
                          const Sketch *sketch)
{
    if (sketch->vertices.count == 0)
        return;
    const GLuint program = renderer->programs[PROGRAM_SKETCH];
    begin_picture(canvas);
    glUseProgram(program);
    glUniform2f(glGetUniformLocation(program, "size"), (float)canvas->width, (float)canvas->height);
    glUniform2fv(glGetUniformLocation(program, "depth"), 1, find_depth_terms(drawing).raw);
    sketcher_draw(&renderer->sketcher, sketch);
}

void renderer_draw_ranges(Renderer *renderer, const Canvas *canvas, const Drawing *drawing)
{
    const Frame *frame = drawing->frame;
    begin_picture(canvas);
    glClearBufferfv(GL_COLOR, 0, (GLfloat[4]){0});
    glClear(GL_DEPTH_BUFFER_BIT);
    use_ground_program(renderer->programs[PROGRAM_RANGE], drawing);
    glBindVertexArray(frame->surface->buffers);
    glDepthFunc(GL_LESS);
    for (size_t i = 0; i < frame->parts.count; i++)
        draw_part(frame->parts.items[i]);
}
