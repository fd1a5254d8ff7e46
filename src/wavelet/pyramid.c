#include "wavelet/pyramid.h"

#include "base/memory.h"

static int32_t level_size(int32_t size, int32_t level)
{
    return level >= 0 ? divide_up(size, 1 << level) : size << -level;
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

static bool fits_narrow(const IntPlane *planes, int32_t components)
{
    uint32_t spread = 0;
    for (int32_t c = 0; c < components; c++)
        for (int32_t y = 0; y < planes[c].height; y++)
            for (int32_t x = 0; x < planes[c].width; x++)
                spread |= (uint32_t)planes[c].samples[at(x, y, planes[c].stride)] + 0x8000U;
    return spread <= UINT16_MAX;
}

static ptrdiff_t row_start(const Block *block, int32_t component, int32_t band, int32_t y)
{
    return at(0, (component * block->bands + band) * block->height + y, block->width);
}

static void store_row(Block *block, ptrdiff_t start, const int32_t *row, int32_t count)
{
    if (!block->narrow) {
        memcpy((int32_t *)block->coefficients + start, row, (size_t)count * sizeof *row);
        return;
    }
    int16_t *out = (int16_t *)block->coefficients + start;
    for (int32_t x = 0; x < count; x++)
        out[x] = (int16_t)row[x];
}

Block *block_create(const IntPlane *planes, int32_t components, bool root)
{
    const IntPlane shape = root ? planes[0] : lifting_band(planes[0], BAND_LL);
    Block header = {.width = shape.width,
                    .height = shape.height,
                    .bands = root ? 1 : 3,
                    .narrow = fits_narrow(planes, components)};
    header.bytes =
        sizeof header + (size_t)row_start(&header, components, 0, 0) * (header.narrow ? 2 : 4);
    Block *block = memory_zeroed(1, header.bytes);
    *block = header;
    block->coefficients = block + 1;
    for (int32_t c = 0; c < components; c++) {
        for (int32_t b = 0; b < block->bands; b++) {
            const IntPlane band = root ? planes[c] : lifting_band(planes[c], (Band)(BAND_HL + b));
            for (int32_t y = 0; y < band.height; y++)
                store_row(block, row_start(block, c, b, y), band.samples + at(0, y, band.stride),
                          band.width);
        }
    }
    return block;
}

void block_weigh(const Kernels *kernels, const Block *block, int32_t component, int32_t band,
                 int32_t x, int32_t y, const float *weights, size_t count, float *out)
{
    const ptrdiff_t start = row_start(block, component, band, y) + x;
    if (block->narrow)
        kernels->weigh_narrow(out, (const int16_t *)block->coefficients + start, weights, count);
    else
        kernels->weigh_wide(out, (const int32_t *)block->coefficients + start, weights, count);
}
