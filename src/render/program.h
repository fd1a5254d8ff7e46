// Shader programs, from GLSL that the build embeds.
#pragma once

#include <glad/gl.h>

#include "base/error.h"

typedef enum { PROGRAM_GROUND, PROGRAM_GROUND_FADING, PROGRAM_SKY, PROGRAM_COUNT } ProgramId;

// 0 on failure.
GLuint program_create(ProgramId id, Error *error);
