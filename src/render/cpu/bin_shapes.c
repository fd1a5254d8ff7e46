#include "render/cpu/bin_shapes.h"

#include "render/cpu/bins.h"

// Shapes on top of all are this much nearer than the near plane, whatever the rounding.
#define ON_TOP 1.001f

static inline void set_shape_values(const Pass *pass, const ShapeVertex *vertex,
                                    float values[VALUE_COUNT])
{
    const float distance_m = vertex->place[2];
    values[VALUE_DEPTH] = distance_m > pass->near_m ? 1 / distance_m : ON_TOP / pass->near_m;
    values[VALUE_U] = vertex->cover[0];
    values[VALUE_V] = vertex->cover[1];
    for (int32_t i = 0; i < 4; i++)
        values[VALUE_RED + i] = vertex->colour[i];
    values[VALUE_COUNT - 1] = 0;
}

// Subpixels from the picture's centre.
static inline double shape_offset(const Pass *pass, const ShapeVertex *vertex, int32_t axis)
{
    return (vertex->place[axis] - 0.5) * (1 << pass->subpixel_bits) - pass->centre[axis];
}

// Shapes are seen from both sides.
static inline void add_shape(const Pass *pass, Chunk *chunk, uint32_t a, uint32_t b, uint32_t c)
{
    const ScreenVertex *all = chunk->vertices.items;
    const int64_t area = doubled_area(&all[a], &all[b], &all[c]);
    if (area != 0)
        add_triangle(pass, chunk, a, area > 0 ? b : c, area > 0 ? c : b);
}

static void add_clipped_shape(const Pass *pass, Chunk *chunk, const ShapeVertex given[3])
{
    ClipVertex corners[MOST_CLIPPED_CORNERS];
    for (int32_t i = 0; i < 3; i++) {
        float values[VALUE_COUNT];
        set_shape_values(pass, &given[i], values);
        corners[i] = (ClipVertex){shape_offset(pass, &given[i], 0),
                                  shape_offset(pass, &given[i], 1), 1, .original = -1};
        for (int32_t value = 0; value < VALUE_COUNT; value++)
            corners[i].values[value] = values[value];
    }
    const int32_t count = clip_triangle(corners, 0);
    uint32_t placed[MOST_CLIPPED_CORNERS];
    place_corners(pass, chunk, 0, corners, count, placed);
    for (int32_t i = 2; i < count; i++)
        add_shape(pass, chunk, placed[0], placed[i - 1], placed[i]);
}

// False if it lies beyond the guard band.
static inline bool place_shape_vertex(const Pass *pass, const ShapeVertex *given,
                                      ScreenVertex *vertex)
{
    const double x = shape_offset(pass, given, 0), y = shape_offset(pass, given, 1);
    if (!(fabs(x) <= GUARD_BAND && fabs(y) <= GUARD_BAND))
        return false;
    vertex->x = (int32_t)lrint(x) + pass->centre[0];
    vertex->y = (int32_t)lrint(y) + pass->centre[1];
    vertex->batch = 0;
    set_shape_values(pass, given, vertex->values);
    return true;
}

static inline bool is_same_vertex(const ShapeVertex *a, const ShapeVertex *b)
{
    return memcmp((const uint8_t *)a, (const uint8_t *)b, sizeof *a) == 0;
}

void bin_shapes(const Pass *pass, Chunk *chunk)
{
    empty_chunk(chunk);
    bool follows = false; // the last three vertices are those of the triangle before
    for (size_t triangle = chunk->first; triangle < chunk->end; triangle++) {
        const ShapeVertex *given = &pass->shapes.items[3 * triangle];
        const uint32_t first = (uint32_t)chunk->vertices.count;
        ScreenVertex *next = LIST_RESERVE(chunk->vertices, 3) + first;
        // The second half of a quad begins with the last two corners of the first.
        const bool ends_quad = follows && is_same_vertex(&given[0], &given[-1]) &&
                               is_same_vertex(&given[1], &given[-2]);
        follows = false;
        if (ends_quad && place_shape_vertex(pass, &given[2], next)) {
            chunk->vertices.count++;
            add_shape(pass, chunk, first - 1, first - 2, first);
        } else if (place_shape_vertex(pass, &given[0], &next[0]) &&
                   place_shape_vertex(pass, &given[1], &next[1]) &&
                   place_shape_vertex(pass, &given[2], &next[2])) {
            chunk->vertices.count += 3;
            add_shape(pass, chunk, first, first + 1, first + 2);
            follows = true;
        } else {
            add_clipped_shape(pass, chunk, given);
        }
    }
}
