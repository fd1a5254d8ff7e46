#include "render/gl/painter.h"

#include "render/gl/guard_band.h"
#include "render/projection.h"

#include <cglm/cglm.h>
#include <cglm/types-struct.h>

// Takes the whole picture's clip coordinates to its part's: times the scale, plus the shift.
typedef struct {
    double scale[2], shift[2];
} Crop;

// With a band of so many times its own size round the part.
static Crop find_crop(const Placing *placing, int32_t band)
{
    const Rect part = placing->part;
    const double width = (2.0 * band + 1) * part.width, height = (2.0 * band + 1) * part.height;
    return (Crop){{placing->width / width, placing->height / height},
                  {(placing->width - 2 * part.x - part.width) / width,
                   (2 * part.y + part.height - placing->height) / height}};
}

static void set_vector(GLuint program, const char *name, Vec3 value)
{
    glUniform3f(glGetUniformLocation(program, name), (float)value.x, (float)value.y,
                (float)value.z);
}

static void set_number(GLuint program, const char *name, double value)
{
    glUniform1f(glGetUniformLocation(program, name), (float)value);
}

static vec2s find_depth_terms(const DrawList *list)
{
    float projection[16];
    projection_matrix(&list->camera, list->near_m, projection);
    return (vec2s){{-projection[10], projection[14]}};
}

static void find_view_projection(const DrawList *list, const Crop *crop, mat4 out)
{
    const Camera *camera = &list->camera;
    const vec2s depth = find_depth_terms(list);
    vec3 forward, up;
    vec3_store(camera->forward, forward);
    vec3_store(camera->up, up);
    mat4 view, projection = GLM_MAT4_ZERO_INIT;
    glm_look(GLM_VEC3_ZERO, forward, up, view);
    projection[0][0] = (float)(crop->scale[0] / camera->tan_x);
    projection[1][1] = (float)(crop->scale[1] / camera->tan_y);
    projection[2][0] = (float)-crop->shift[0];
    projection[2][1] = (float)-crop->shift[1];
    projection[2][2] = -depth.x;
    projection[2][3] = -1;
    projection[3][2] = depth.y;
    glm_mat4_mul(projection, view, out);
}

static void set_view(GLuint program, const DrawList *list, mat4 view_projection)
{
    const Atmosphere *air = &list->air;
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

static void set_viewport(const Placing *placing, int32_t band)
{
    const int32_t width = placing->part.width, height = placing->part.height;
    glViewport(placing->left - band * width, placing->bottom - band * height,
               (2 * band + 1) * width, (2 * band + 1) * height);
}

static void set_culling(bool on)
{
    if (on)
        glEnable(GL_CULL_FACE);
    else
        glDisable(GL_CULL_FACE);
}

// The second texture fetch is paid for only where and while something fades.
static void draw_meshes(const Painter *painter, const DrawList *list, const Placing *placing,
                        ProgramId still, ProgramId fading)
{
    const bool guarded = painter->options.discards_back_faces;
    const int32_t band = guarded ? guard_band_width(placing->part.width, placing->part.height,
                                                    painter->longest_viewport)
                                 : 0;
    const Crop crop = find_crop(placing, band);
    set_viewport(placing, band);
    mat4 view_projection;
    find_view_projection(list, &crop, view_projection);
    set_view(painter->programs[fading], list, view_projection);
    set_view(painter->programs[still], list, view_projection);
    glDepthFunc(GL_LESS);
    GLuint current = 0;
    for (size_t i = 0; i < list->meshes.count; i++) {
        const MeshDraw *draw = &list->meshes.items[i];
        const GLuint program = painter->programs[draw->from == draw->to ? still : fading];
        const Vec3 eye = vec3_sub(list->camera.eye, draw->origin);
        if (program != current || draw->mesh != draw[-1].mesh || draw->fade != draw[-1].fade ||
            vec3_distance(draw->origin, draw[-1].origin) > 0) {
            glUseProgram(current = program);
            glBindVertexArray(draw->mesh);
            set_vector(program, "eye", eye);
            glUniform1f(glGetUniformLocation(program, "fade"), draw->fade);
        }
        if (draw->from != draw->to)
            bind_texture(1, draw->from);
        bind_texture(0, draw->to);
        if (guarded)
            set_culling(!draw->bounds || guard_band_holds(draw->bounds, eye, view_projection));
        glDrawElements(GL_TRIANGLES, (GLsizei)draw->index_count, GL_UNSIGNED_INT,
                       buffer_offset(draw->first_index * sizeof(uint32_t)));
    }
    set_viewport(placing, 0);
}

// After the meshes, so that only the pixels which show it are shaded.
static void draw_sky(const Painter *painter, const DrawList *list, const Crop *crop)
{
    const Atmosphere *air = &list->air;
    mat3 rays;
    Vec3 middle = air->rays[2];
    for (int32_t i = 0; i < 2; i++) {
        vec3_store(vec3_scale(air->rays[i], 1 / crop->scale[i]), rays[i]);
        middle = vec3_along(middle, air->rays[i], -crop->shift[i] / crop->scale[i]);
    }
    vec3_store(middle, rays[2]);
    const GLuint program = painter->programs[PROGRAM_SKY];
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
    glBindVertexArray(painter->no_vertices);
    glDepthFunc(GL_LEQUAL);
    glDepthMask(GL_FALSE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDepthMask(GL_TRUE);
}

static void draw_shapes(Painter *painter, const DrawList *list, Rect part)
{
    const GLuint program = painter->programs[PROGRAM_SHAPE];
    glUseProgram(program);
    glUniform4f(glGetUniformLocation(program, "part"), (float)part.x, (float)part.y,
                (float)part.width, (float)part.height);
    glUniform2fv(glGetUniformLocation(program, "depth"), 1, find_depth_terms(list).raw);
    bind_texture(0, list->glyphs);
    shape_pass_draw(&painter->shape_pass, &list->shapes);
}

static void begin_picture(void)
{
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
}

void painter_draw(Painter *painter, const DrawList *list, const Placing *placing)
{
    const DrawStyle *style = &list->style;
    const Crop crop = find_crop(placing, 0);
    begin_picture();
    glClearColor((float)style->background[0] / 255, (float)style->background[1] / 255,
                 (float)style->background[2] / 255, 1);
    glClear(GL_DEPTH_BUFFER_BIT | (style->flat_background ? GL_COLOR_BUFFER_BIT : 0));
    glPolygonMode(GL_FRONT_AND_BACK, style->wireframe ? GL_LINE : GL_FILL);
    draw_meshes(painter, list, placing, PROGRAM_GROUND, PROGRAM_GROUND_FADING);
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
    if (!style->flat_background)
        draw_sky(painter, list, &crop);
    if (list->shapes.vertices.count)
        draw_shapes(painter, list, placing->part);
}

void painter_draw_ranges(const Painter *painter, const DrawList *list, const Placing *placing)
{
    begin_picture();
    glClearBufferfv(GL_COLOR, 0, (GLfloat[4]){0});
    glClear(GL_DEPTH_BUFFER_BIT);
    draw_meshes(painter, list, placing, PROGRAM_RANGE, PROGRAM_RANGE);
}

bool painter_create(Painter *painter, ProgramOptions options, int32_t longest_viewport,
                    Error *error)
{
    painter->longest_viewport = longest_viewport;
    painter->options = options;
    glGenVertexArrays(1, &painter->no_vertices);
    for (int32_t id = 0; id < PROGRAM_COUNT; id++)
        if (!(painter->programs[id] = program_create((ProgramId)id, options, error)))
            return false;
    return true;
}

void painter_destroy(Painter *painter)
{
    for (int32_t id = 0; id < PROGRAM_COUNT; id++)
        glDeleteProgram(painter->programs[id]);
    shape_pass_destroy(&painter->shape_pass);
    glDeleteVertexArrays(1, &painter->no_vertices);
    *painter = (Painter){0};
}
