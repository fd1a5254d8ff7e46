// A finished tile onto the canvas.
#pragma once

#include "render/cpu/kernels/lanes.h"

typedef uint8_t BlockRow __attribute__((vector_size(4 * BLOCK_SIDE)));

INLINE void store_pixel(uint8_t *to, int32_t pixel_bytes, uint32_t colour)
{
    for (int32_t i = 0; i < 3; i++)
        to[pixel_bytes == 3 ? i : 2 - i] = (uint8_t)(colour >> 8 * i);
    if (pixel_bytes == 4)
        to[3] = 255;
}

// The last write runs four bytes over.
INLINE void unblock_row(const Tile *tile, int32_t y, int32_t pixel_bytes, uint8_t *row)
{
    const uint32_t *colours = tile->colours + tile_index(0, y);
    for (int32_t x = 0; x < tile->pixels.width; x += BLOCK_SIDE) {
        const uint32_t *four = colours + at(0, x, BLOCK_SIDE);
        uint8_t *to = row + at(0, x, pixel_bytes);
        if (LANES == BLOCK_SIDE) { // bytes may lie in any order, and shuffle slowly
            for (int32_t i = 0; i < BLOCK_SIDE; i++)
                store_pixel(to + at(0, i, pixel_bytes), pixel_bytes, four[i]);
            continue;
        }
        BlockRow bytes;
        memcpy(&bytes, four, sizeof bytes);
        if (pixel_bytes == 3)
            bytes = __builtin_shufflevector(bytes, bytes, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 3,
                                            7, 11, 15);
        else
            bytes = __builtin_shufflevector(bytes, ~(BlockRow){0}, 2, 1, 0, 19, 6, 5, 4, 23, 10, 9,
                                            8, 27, 14, 13, 12, 31);
        memcpy(to, &bytes, sizeof bytes);
    }
}

static void store_means(const Canvas *canvas, const Tile *tile, int32_t y, int32_t count,
                        uint8_t *to)
{
    const int32_t side = canvas->supersample;
    const uint32_t samples = (uint32_t)(side * side);
    uint32_t sums[3][TILE_SIDE] = {{0}};
    for (int32_t row = y; row < y + side; row++) {
        for (int32_t x = 0; x < tile->pixels.width; x += BLOCK_SIDE) {
            const uint32_t *four = tile->colours + tile_index(x, row);
            for (int32_t channel = 0; channel < 3; channel++)
                for (int32_t i = 0; i < BLOCK_SIDE; i++)
                    sums[channel][x + i] += four[i] >> 8 * channel & 255;
        }
    }
    for (int32_t x = 0; x < count; x++) {
        uint32_t mean = 0;
        for (int32_t channel = 0; channel < 3; channel++) {
            uint32_t sum = samples / 2;
            for (int32_t i = 0; i < side; i++)
                sum += sums[channel][TILE_APRON + x * side + i];
            mean |= sum / samples << 8 * channel;
        }
        store_pixel(to + at(0, x, canvas->pixel_bytes), canvas->pixel_bytes, mean);
    }
}

static void store(const Pass *pass, const Tile *tile)
{
    const Canvas *canvas = &pass->canvas;
    const Rect own = rect_grown(tile->pixels, -TILE_APRON);
    const int32_t side = canvas->supersample, bytes = canvas->pixel_bytes, count = own.width / side;
    uint8_t row[4 * TILE_SIDE] = {0};
    for (int32_t y = 0; y < own.height / side; y++) {
        uint8_t *to =
            canvas->pixels + bytes * at(own.x / side, own.y / side + y, pass->width / side);
        if (side > 1) {
            store_means(canvas, tile, TILE_APRON + y * side, count, to);
            continue;
        }
        if (bytes == 3)
            unblock_row(tile, TILE_APRON + y, 3, row);
        else
            unblock_row(tile, TILE_APRON + y, 4, row);
        memcpy(to, row + at(0, TILE_APRON, bytes), (size_t)at(0, count, bytes));
    }
}
