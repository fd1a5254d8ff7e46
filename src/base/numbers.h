// Small arithmetic that every tier needs.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define PI 3.14159265358979323846

static inline double radians(double degrees)
{
    return degrees * (PI / 180);
}
static inline double degrees(double angle)
{
    return angle * (180 / PI);
}
static inline int32_t min_i32(int32_t a, int32_t b)
{
    return a < b ? a : b;
}
static inline int32_t max_i32(int32_t a, int32_t b)
{
    return a > b ? a : b;
}
static inline float min_f32(float a, float b)
{
    return a < b ? a : b;
}
static inline float max_f32(float a, float b)
{
    return a > b ? a : b;
}
static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}
static inline int32_t clamp_i32(int32_t x, int32_t low, int32_t high)
{
    return min_i32(max_i32(x, low), high);
}
static inline float clamp_f32(float x, float low, float high)
{
    return min_f32(max_f32(x, low), high);
}
static inline double clamp(double x, double low, double high)
{
    return x < low ? low : x > high ? high : x;
}
static inline double mix(double a, double b, double share)
{
    return a + (b - a) * share;
}
static inline float mix_f32(float a, float b, float share)
{
    return a + (b - a) * share;
}

// 0 up to `low`, 1 from `high`, and an S between.
static inline float smoothstep(float low, float high, float x)
{
    const float t = clamp_f32((x - low) / (high - low), 0, 1);
    return t * t * (3 - 2 * t);
}

static inline int32_t floor_i32(double x)
{
    return (int32_t)floor(x);
}
static inline int32_t ceil_i32(double x)
{
    return (int32_t)ceil(x);
}
static inline int32_t divide_up(int32_t x, int32_t by)
{
    return (x + by - 1) / by;
}

// Compilers turn this into one instruction where the target has it.
static inline uint32_t count_ones(uint64_t bits)
{
    bits -= bits >> 1 & 0x5555555555555555U;
    bits = (bits & 0x3333333333333333U) + (bits >> 2 & 0x3333333333333333U);
    return (uint32_t)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
}

// Index of (x, y) in rows that lie `stride` apart.
static inline ptrdiff_t at(int32_t x, int32_t y, int32_t stride)
{
    return (ptrdiff_t)y * stride + x;
}

// Folds a value into a running hash. Not for hostile input.
static inline uint64_t hash_add(uint64_t hash, uint64_t value)
{
    uint64_t x = (hash ^ value) * 0x9e3779b97f4a7c15U + 0x632be59bd9b4e019U;
    x = (x ^ x >> 32) * 0xd6e8feb86659fd93U;
    return x ^ x >> 29;
}

static inline uint64_t hash_add_real(uint64_t hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return hash_add(hash, bits);
}

// Of memory that has no padding in it.
static inline uint64_t hash_add_bytes(uint64_t hash, const void *data, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const uint8_t *)data + done, min_size(size - done, sizeof word));
        hash = hash_add(hash, word);
    }
    return hash;
}

static inline uint64_t hash_add_text(uint64_t hash, const char *text)
{
    for (; *text; text++)
        hash = hash_add(hash, (uint8_t)*text);
    return hash_add(hash, 0);
}

// A seeded sequence, uniform in [0, 1).
static inline double random_next(uint64_t *state)
{
    return (double)(hash_add(0x51ed270b, ++*state) >> 11) * 0x1p-53;
}
