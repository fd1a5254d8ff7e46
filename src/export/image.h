// Picture files. Rows run from the top.
#pragma once

#include <stdint.h>

#include "base/bytes.h"
#include "base/error.h"

// `quickly` trades size for speed, for many frames.
bool image_write_png(const char *path, const uint8_t *rgb, int32_t width, int32_t height,
                     bool quickly, Error *error);
// At most 65,535 pixels a side.
void image_append_jpeg(Bytes *out, const uint8_t *rgb, int32_t width, int32_t height);
// Portable float map, one channel.
bool image_write_pfm(const char *path, const float *values, int32_t width, int32_t height,
                     Error *error);

// Means of `factor` x `factor` pixels, in place. The sizes are the result's.
void image_shrink(uint8_t *rgb, int32_t width, int32_t height, int32_t factor);
