// Double-precision vectors: positions on the earth need more digits than cglm's floats have.
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} Vec3;

static inline Vec3 vec3_add(Vec3 a, Vec3 b)
{
    return (Vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}
static inline Vec3 vec3_sub(Vec3 a, Vec3 b)
{
    return (Vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}
static inline Vec3 vec3_scale(Vec3 a, double by)
{
    return (Vec3){a.x * by, a.y * by, a.z * by};
}
// a + b * by
static inline Vec3 vec3_along(Vec3 a, Vec3 b, double by)
{
    return vec3_add(a, vec3_scale(b, by));
}
static inline double vec3_dot(Vec3 a, Vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static inline double vec3_length(Vec3 a)
{
    return sqrt(vec3_dot(a, a));
}
static inline double vec3_distance(Vec3 a, Vec3 b)
{
    return vec3_length(vec3_sub(a, b));
}
static inline Vec3 vec3_unit(Vec3 a)
{
    return vec3_scale(a, 1 / vec3_length(a));
}

static inline Vec3 vec3_cross(Vec3 a, Vec3 b)
{
    return (Vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline void vec3_store(Vec3 a, float out[3])
{
    out[0] = (float)a.x;
    out[1] = (float)a.y;
    out[2] = (float)a.z;
}

static inline Vec3 vec3_load(const float in[3])
{
    return (Vec3){in[0], in[1], in[2]};
}
