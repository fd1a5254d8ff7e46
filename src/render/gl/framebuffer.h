// Where frames are drawn: the window's own buffer, or one off screen.
#pragma once

#include <stdint.h>

#include "base/error.h"

typedef enum { FRAMEBUFFER_COLOUR, FRAMEBUFFER_MULTISAMPLED, FRAMEBUFFER_RANGES } FramebufferKind;

// With no objects, it is the window's.
typedef struct {
    int32_t width, height;
    uint32_t framebuffer, buffers[2];
    uint32_t resolved, resolved_buffer; // where a multisampled picture is read from
} Framebuffer;

bool framebuffer_create(Framebuffer *target, int32_t width, int32_t height, FramebufferKind kind,
                        Error *error);
void framebuffer_destroy(Framebuffer *target);

// RGB, top row first.
void framebuffer_read(const Framebuffer *target, uint8_t *rgb);
// Likewise, metres along each pixel's ray; infinity where there is no ground.
void framebuffer_read_ranges(const Framebuffer *target, float *ranges_m);
