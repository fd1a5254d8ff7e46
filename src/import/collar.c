#include "import/collar.h"

#include "base/memory.h"

enum { TILE = 256 };

static void start_spans(int32_t (**spans)[2], int32_t count, int32_t length)
{
    *spans = memory_new((size_t)count, sizeof **spans);
    for (int32_t i = 0; i < count; i++) {
        (*spans)[i][0] = length;
        (*spans)[i][1] = -1;
    }
}

static void widen(int32_t span[2], int32_t place)
{
    span[0] = min_i32(span[0], place);
    span[1] = max_i32(span[1], place);
}

bool collar_find(Collar *collar, int32_t width, int32_t height, PlainReader *read, void *context,
                 Error *error)
{
    *collar = (Collar){.width = width, .height = height};
    start_spans(&collar->rows, height, width);
    start_spans(&collar->columns, width, height);
    uint8_t *plain = NEW(uint8_t, TILE * TILE);
    bool ok = true;
    for (int32_t top = 0; ok && top < height; top += TILE) {
        for (int32_t left = 0; ok && left < width; left += TILE) {
            const Rect tile =
                rect_overlap((Rect){left, top, TILE, TILE}, (Rect){0, 0, width, height});
            ok = read(context, tile, plain, error);
            for (int32_t i = 0; ok && i < tile.width * tile.height; i++) {
                if (plain[i])
                    continue;
                widen(collar->rows[top + i / tile.width], left + i % tile.width);
                widen(collar->columns[left + i % tile.width], top + i / tile.width);
            }
        }
    }
    free(plain);
    return ok;
}

void collar_free(Collar *collar)
{
    free(collar->rows);
    free(collar->columns);
}

// An end with no collar has no fringe either.
static bool is_outside(const int32_t span[2], int32_t length, int32_t fringe, int32_t place)
{
    return (span[0] > 0 && place < span[0] + fringe) ||
           (span[1] < length - 1 && place > span[1] - fringe);
}

void collar_blank(const Collar *collar, int32_t fringe, Rect samples, float *plane)
{
    for (int32_t y = samples.y; y <= rect_last_y(samples); y++)
        for (int32_t x = samples.x; x <= rect_last_x(samples); x++)
            if (is_outside(collar->rows[y], collar->width, fringe, x) ||
                is_outside(collar->columns[x], collar->height, fringe, y))
                plane[rect_index(samples, x, y)] = NAN;
}
