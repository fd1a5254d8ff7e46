// Decoding PNG, JPEG and WebP, known by their content. Any bytes are safe, and any thread may call.
// Colour profiles and gamma are not applied, since a colour may be a height.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef struct {
    int32_t width, height;
    bool lossy;
} PictureHeader;

// Reads only the start. Its error says what the bytes are instead, as "is ...".
bool picture_read_header(const uint8_t *data, size_t size, PictureHeader *header, Error *error);
// Whether it ends as its format does; quick.
bool picture_is_whole(const uint8_t *data, size_t size);
// `rgba` has room for the header's size.
bool picture_decode(const uint8_t *data, size_t size, const PictureHeader *header, uint8_t *rgba,
                    Error *error);
