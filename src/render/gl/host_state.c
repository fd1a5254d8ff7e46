#include "render/gl/host_state.h"

#include <stddef.h>

// The first is on in a new context, and the rest are off.
static const GLenum switches[HOST_SWITCHES] = {GL_MULTISAMPLE,
                                               GL_BLEND,
                                               GL_COLOR_LOGIC_OP,
                                               GL_CULL_FACE,
                                               GL_DEPTH_CLAMP,
                                               GL_DEPTH_TEST,
                                               GL_FRAMEBUFFER_SRGB,
                                               GL_POLYGON_OFFSET_FILL,
                                               GL_POLYGON_OFFSET_LINE,
                                               GL_POLYGON_SMOOTH,
                                               GL_PRIMITIVE_RESTART,
                                               GL_RASTERIZER_DISCARD,
                                               GL_SAMPLE_ALPHA_TO_COVERAGE,
                                               GL_SAMPLE_COVERAGE,
                                               GL_SCISSOR_TEST,
                                               GL_STENCIL_TEST,
                                               GL_CLIP_DISTANCE0,
                                               GL_CLIP_DISTANCE1,
                                               GL_CLIP_DISTANCE2,
                                               GL_CLIP_DISTANCE3,
                                               GL_CLIP_DISTANCE4,
                                               GL_CLIP_DISTANCE5,
                                               GL_CLIP_DISTANCE6,
                                               GL_CLIP_DISTANCE7};

// The first two are 4 in a new context, and the rest 0.
static const GLenum pixel_stores[HOST_PIXEL_STORES] = {
    GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, GL_PACK_ROW_LENGTH,  GL_UNPACK_ROW_LENGTH,
    GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS};

static void save_bindings(HostState *state)
{
    glGetIntegerv(GL_CURRENT_PROGRAM, &state->program);
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &state->vertex_array);
    glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &state->array_buffer);
    glGetIntegerv(GL_PIXEL_PACK_BUFFER_BINDING, &state->pack_buffer);
    glGetIntegerv(GL_PIXEL_UNPACK_BUFFER_BINDING, &state->unpack_buffer);
    glGetIntegerv(GL_DRAW_FRAMEBUFFER_BINDING, &state->draw_framebuffer);
    glGetIntegerv(GL_READ_FRAMEBUFFER_BINDING, &state->read_framebuffer);
    glGetIntegerv(GL_RENDERBUFFER_BINDING, &state->renderbuffer);
    glGetIntegerv(GL_ACTIVE_TEXTURE, &state->active_texture);
    for (GLuint unit = 0; unit < HOST_TEXTURE_UNITS; unit++) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glGetIntegerv(GL_TEXTURE_BINDING_2D, &state->textures[unit]);
        glGetIntegerv(GL_SAMPLER_BINDING, &state->samplers[unit]);
    }
}

static void save_settings(HostState *state)
{
    for (size_t i = 0; i < HOST_SWITCHES; i++)
        state->switches[i] = glIsEnabled(switches[i]);
    for (size_t i = 0; i < HOST_PIXEL_STORES; i++)
        glGetIntegerv(pixel_stores[i], &state->pixel_stores[i]);
    glGetBooleanv(GL_COLOR_WRITEMASK, state->colour_mask);
    glGetBooleanv(GL_DEPTH_WRITEMASK, &state->depth_mask);
    glGetIntegerv(GL_VIEWPORT, state->viewport);
    glGetIntegerv(GL_SCISSOR_BOX, state->scissor);
    glGetIntegerv(GL_POLYGON_MODE, state->polygon_mode);
    glGetIntegerv(GL_DEPTH_FUNC, &state->depth_function);
    glGetIntegerv(GL_CULL_FACE_MODE, &state->culled_face);
    glGetIntegerv(GL_FRONT_FACE, &state->front_face);
    glGetIntegerv(GL_BLEND_SRC_RGB, &state->blend_factors[0]);
    glGetIntegerv(GL_BLEND_DST_RGB, &state->blend_factors[1]);
    glGetIntegerv(GL_BLEND_SRC_ALPHA, &state->blend_factors[2]);
    glGetIntegerv(GL_BLEND_DST_ALPHA, &state->blend_factors[3]);
    glGetIntegerv(GL_BLEND_EQUATION_RGB, &state->blend_equations[0]);
    glGetIntegerv(GL_BLEND_EQUATION_ALPHA, &state->blend_equations[1]);
    glGetFloatv(GL_COLOR_CLEAR_VALUE, state->clear_colour);
    glGetDoublev(GL_DEPTH_CLEAR_VALUE, &state->clear_depth);
    glGetDoublev(GL_DEPTH_RANGE, state->depth_range);
}

void host_state_save(HostState *state)
{
    save_bindings(state);
    save_settings(state);
    HostState fresh = {.switches = {GL_TRUE},
                       .colour_mask = {GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE},
                       .depth_mask = GL_TRUE,
                       .pixel_stores = {4, 4},
                       .program = state->program,
                       .draw_framebuffer = state->draw_framebuffer,
                       .read_framebuffer = state->read_framebuffer,
                       .active_texture = GL_TEXTURE0,
                       .polygon_mode = {GL_FILL},
                       .depth_function = GL_LESS,
                       .culled_face = GL_BACK,
                       .front_face = GL_CCW,
                       .blend_factors = {GL_ONE, GL_ZERO, GL_ONE, GL_ZERO},
                       .blend_equations = {GL_FUNC_ADD, GL_FUNC_ADD},
                       .clear_depth = 1,
                       .depth_range = {0, 1}};
    for (size_t i = 0; i < 4; i++)
        fresh.viewport[i] = state->viewport[i];
    host_state_restore(&fresh);
}

static void restore_bindings(const HostState *state)
{
    glUseProgram((GLuint)state->program);
    glBindVertexArray((GLuint)state->vertex_array);
    glBindBuffer(GL_ARRAY_BUFFER, (GLuint)state->array_buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, (GLuint)state->pack_buffer);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, (GLuint)state->unpack_buffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, (GLuint)state->draw_framebuffer);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, (GLuint)state->read_framebuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, (GLuint)state->renderbuffer);
    for (GLuint unit = 0; unit < HOST_TEXTURE_UNITS; unit++) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glBindTexture(GL_TEXTURE_2D, (GLuint)state->textures[unit]);
        glBindSampler(unit, (GLuint)state->samplers[unit]);
    }
    glActiveTexture((GLenum)state->active_texture);
}

void host_state_restore(const HostState *state)
{
    restore_bindings(state);
    for (size_t i = 0; i < HOST_SWITCHES; i++)
        (state->switches[i] ? glEnable : glDisable)(switches[i]);
    for (size_t i = 0; i < HOST_PIXEL_STORES; i++)
        glPixelStorei(pixel_stores[i], state->pixel_stores[i]);
    const GLboolean *mask = state->colour_mask;
    glColorMask(mask[0], mask[1], mask[2], mask[3]);
    glDepthMask(state->depth_mask);
    glViewport(state->viewport[0], state->viewport[1], state->viewport[2], state->viewport[3]);
    glScissor(state->scissor[0], state->scissor[1], state->scissor[2], state->scissor[3]);
    glPolygonMode(GL_FRONT_AND_BACK, (GLenum)state->polygon_mode[0]);
    glDepthFunc((GLenum)state->depth_function);
    glCullFace((GLenum)state->culled_face);
    glFrontFace((GLenum)state->front_face);
    const GLint *factors = state->blend_factors;
    glBlendFuncSeparate((GLenum)factors[0], (GLenum)factors[1], (GLenum)factors[2],
                        (GLenum)factors[3]);
    glBlendEquationSeparate((GLenum)state->blend_equations[0], (GLenum)state->blend_equations[1]);
    const GLfloat *clear = state->clear_colour;
    glClearColor(clear[0], clear[1], clear[2], clear[3]);
    glClearDepth(state->clear_depth);
    glDepthRange(state->depth_range[0], state->depth_range[1]);
}
