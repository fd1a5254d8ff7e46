// The state of a context that belongs to someone else, put aside while we use it.
#pragma once

#include <glad/gl.h>

enum { HOST_SWITCHES = 24, HOST_PIXEL_STORES = 8, HOST_TEXTURE_UNITS = 2 };

typedef struct {
    GLboolean switches[HOST_SWITCHES], colour_mask[4], depth_mask;
    GLint pixel_stores[HOST_PIXEL_STORES];
    GLint program, vertex_array, array_buffer, pack_buffer, unpack_buffer;
    GLint draw_framebuffer, read_framebuffer, renderbuffer;
    GLint active_texture, textures[HOST_TEXTURE_UNITS], samplers[HOST_TEXTURE_UNITS];
    GLint viewport[4], scissor[4], polygon_mode[2];
    GLint depth_function, culled_face, front_face, blend_factors[4], blend_equations[2];
    GLfloat clear_colour[4];
    GLdouble clear_depth, depth_range[2];
} HostState;

// Notes all that the back end changes or depends on, and gives it OpenGL's first values. The
// framebuffer and viewport stay as they are.
void host_state_save(HostState *state);
void host_state_restore(const HostState *state);
