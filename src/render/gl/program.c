#include "render/gl/program.h"

static const char ground_vert[] = {
#include "shaders/ground.vert.inc"
};
static const char ground_frag[] = {
#include "shaders/ground.frag.inc"
};
static const char range_frag[] = {
#include "shaders/range.frag.inc"
};
static const char shape_vert[] = {
#include "shaders/shape.vert.inc"
};
static const char shape_frag[] = {
#include "shaders/shape.frag.inc"
};
static const char sky_vert[] = {
#include "shaders/sky.vert.inc"
};
static const char sky_frag[] = {
#include "shaders/sky.frag.inc"
};

static const struct {
    const char *defines, *stages[2];
} sources[PROGRAM_COUNT] = {
    [PROGRAM_GROUND] = {"", {ground_vert, ground_frag}},
    [PROGRAM_GROUND_FADING] = {"#define FADING\n", {ground_vert, ground_frag}},
    [PROGRAM_RANGE] = {"#define RANGE\n", {ground_vert, range_frag}},
    [PROGRAM_SHAPE] = {"", {shape_vert, shape_frag}},
    [PROGRAM_SKY] = {"", {sky_vert, sky_frag}},
};

GLuint program_create(ProgramId id, ProgramOptions options, Error *error)
{
    const GLuint program = glCreateProgram();
    char log[400] = "";
    GLint ok = GL_TRUE;
    for (int stage = 0; ok && stage < 2; stage++) {
        const GLuint shader = glCreateShader(stage ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(
            shader, 5,
            (const char *[]){"#version 330 core\n",
                             options.multisampled ? "#define MULTISAMPLED\n" : "",
                             options.discards_back_faces ? "#define DISCARDS_BACK_FACES\n" : "",
                             sources[id].defines, sources[id].stages[stage]},
            NULL);
        glCompileShader(shader);
        glGetShaderiv(shader, GL_COMPILE_STATUS, &ok);
        glGetShaderInfoLog(shader, sizeof log, NULL, log);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    if (ok) {
        glLinkProgram(program);
        glGetProgramiv(program, GL_LINK_STATUS, &ok);
        glGetProgramInfoLog(program, sizeof log, NULL, log);
    }
    if (ok)
        return program;
    glDeleteProgram(program);
    error_set(error, STATUS_FAILED, "the OpenGL driver rejects a shader: %s", log);
    return 0;
}
