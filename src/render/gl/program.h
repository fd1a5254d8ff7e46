// Shader programs, from GLSL that the build embeds.
#pragma once

#include <glad/gl.h>
#include <stddef.h>

#include "base/error.h"

typedef enum {
    PROGRAM_GROUND,
    PROGRAM_GROUND_FADING,
    PROGRAM_RANGE,
    PROGRAM_SKY,
    PROGRAM_SHAPE,
    PROGRAM_COUNT
} ProgramId;

typedef struct {
    bool multisampled;
    bool discards_back_faces; // see guard_band.h
} ProgramOptions;

// 0 on failure.
GLuint program_create(ProgramId id, ProgramOptions options, Error *error);

// OpenGL takes offsets into buffers as pointers.
static inline const void *buffer_offset(size_t bytes)
{
    return (const void *)bytes; // NOLINT(performance-no-int-to-ptr)
}
