#include "wavelet/pyramid.h"

#include "base/memory.h"

static int32_t level_size(int32_t size, int32_t level)
{
    return level >= 0 ? ((size - 1) >> level) + 1 : size << -level;
}

Rect pyramid_level(const Pyramid *pyramid, int32_t level)
{
    return (Rect){0, 0, level_size(pyramid->width, level), level_size(pyramid->height, level)};
}

Rect pyramid_blocks(const Pyramid *pyramid, int32_t level)
{
    const Rect samples = pyramid_level(pyramid, level);
    return (Rect){0, 0, divide_up(samples.width, BLOCK_SIZE),
                  divide_up(samples.height, BLOCK_SIZE)};
}

Rect pyramid_block_samples(const Pyramid *pyramid, BlockId id)
{
    return rect_overlap((Rect){id.x * BLOCK_SIZE, id.y * BLOCK_SIZE, BLOCK_SIZE, BLOCK_SIZE},
                        pyramid_level(pyramid, id.level));
}

int32_t pyramid_levels_needed(int32_t width, int32_t height)
{
    int32_t levels = 0;
    while (level_size(max_i32(width, height), levels) > BLOCK_SIZE)
        levels++;
    return levels;
}

static int32_t coefficient_size(IntPlane band)
{
    uint32_t any = 0, spread = 0;
    for (int32_t y = 0; y < band.height; y++) {
        for (int32_t x = 0; x < band.width; x++) {
            const int32_t value = band.samples[at(x, y, band.stride)];
            any |= (uint32_t)value;
            spread |= (uint32_t)(value < 0 ? ~value : value);
        }
    }
    return !any ? 0 : spread <= INT8_MAX ? 1 : spread <= INT16_MAX ? 2 : 4;
}

static bool is_even(IntPlane band)
{
    for (int32_t y = 0; y < band.height; y++)
        for (int32_t x = 0; x < band.width; x++)
            if (band.samples[at(x, y, band.stride)] != band.samples[0])
                return false;
    return true;
}

static void store_row(void *out, int32_t size, const int32_t *row, int32_t count)
{
    for (int32_t x = 0; size == 1 && x < count; x++)
        ((int8_t *)out)[x] = (int8_t)row[x];
    for (int32_t x = 0; size == 2 && x < count; x++)
        ((int16_t *)out)[x] = (int16_t)row[x];
    if (size == 4)
        memcpy(out, row, (size_t)count * sizeof *row);
}

Block *block_create(const IntPlane *planes, int32_t components, bool root)
{
    const IntPlane shape = root ? planes[0] : lifting_band(planes[0], BAND_LL);
    const ptrdiff_t area =
        at(3, shape.height, shape.width) / 4 * 4; // so that every plane is aligned
    Block header = {.width = shape.width,
                    .height = shape.height,
                    .bands = root ? 1 : 3,
                    .bytes = sizeof header};
    IntPlane bands[3][3];
    for (int32_t c = 0; c < components; c++) {
        for (int32_t b = 0; b < header.bands; b++) {
            bands[c][b] = root ? planes[c] : lifting_band(planes[c], (Band)(BAND_HL + b));
            const bool even = root && is_even(bands[c][b]);
            header.planes[c][b].size = even ? 0 : coefficient_size(bands[c][b]);
            header.planes[c][b].fill = even ? bands[c][b].samples[0] : 0;
            header.bytes += (size_t)(area * header.planes[c][b].size);
        }
    }
    Block *block = memory_zeroed(1, header.bytes);
    *block = header;
    uint8_t *next = (uint8_t *)(block + 1);
    for (int32_t c = 0; c < components; c++) {
        for (int32_t b = 0; b < header.bands; b++) {
            const IntPlane band = bands[c][b];
            const int32_t size = header.planes[c][b].size;
            for (int32_t y = 0; y < band.height; y++)
                store_row(next + size * at(0, y, header.width), size,
                          band.samples + at(0, y, band.stride), band.width);
            block->planes[c][b].coefficients = next;
            next += area * size;
        }
    }
    return block;
}

Block *block_copy(const Block *block)
{
    if (!block)
        return NULL;
    Block *copy = memcpy(memory_new(1, block->bytes), block, block->bytes);
    for (int32_t i = 0; i < 9; i++) {
        const uint8_t *first = block->planes[i / 3][i % 3].coefficients;
        if (first)
            copy->planes[i / 3][i % 3].coefficients =
                (const uint8_t *)copy + (first - (const uint8_t *)block);
    }
    return copy;
}

void block_weigh(const Kernels *kernels, const Block *block, int32_t component, int32_t band,
                 int32_t x, int32_t y, const float *weights, size_t count, float *out)
{
    const int32_t size = block->planes[component][band].size;
    const void *first = (const uint8_t *)block->planes[component][band].coefficients +
                        size * at(x, y, block->width);
    int16_t widened[BLOCK_SIZE];
    for (size_t i = 0; size == 1 && i < count; i++)
        widened[i] = (int16_t)((const int8_t *)first)[i];
    if (size == 0 && block->planes[component][band].fill == 0)
        memset(out, 0, count * sizeof *out);
    else if (size == 0)
        for (size_t i = 0; i < count; i++)
            out[i] = weights[i] * (float)block->planes[component][band].fill;
    else if (size == 4)
        kernels->weigh_wide(out, first, weights, count);
    else
        kernels->weigh_narrow(out, size == 1 ? widened : first, weights, count);
}
