// Where frames are drawn off screen, and how they are read back.
#pragma once

#include "base/error.h"
#include "base/rect.h"

typedef enum { FRAMEBUFFER_COLOUR, FRAMEBUFFER_RANGES } FramebufferKind;

// With no objects, it is the window's.
typedef struct {
    int32_t width, height;
    uint32_t framebuffer, buffers[2];
} Framebuffer;

// Leaves it bound. It is to be destroyed even on failure.
bool framebuffer_create(Framebuffer *target, int32_t width, int32_t height, FramebufferKind kind,
                        int32_t samples, Error *error);
void framebuffer_destroy(Framebuffer *target);

// These read `area` of the framebuffer that is bound for drawing, counted from its bottom left.
// They write the top row first, and rows `stride` pixels apart.

// Each pixel is the mean of a square of `supersample` a side. Multisamples are resolved in `spare`,
// which starts as zeros and is kept for the next time.
bool framebuffer_read(Rect area, int32_t supersample, Framebuffer *spare, uint8_t *rgb,
                      int32_t stride, Error *error);
// Metres along each pixel's ray; infinity where there is no ground.
void framebuffer_read_ranges(Rect area, float *ranges_m, int32_t stride);
