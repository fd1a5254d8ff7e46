// Where frames are drawn: the window's own buffer, or one off screen.
#pragma once

#include <stdint.h>

#include "base/error.h"

typedef enum { CANVAS_COLOUR, CANVAS_MULTISAMPLED, CANVAS_RANGES } CanvasKind;

// With no objects, it is the window's.
typedef struct {
    int32_t width, height;
    uint32_t framebuffer, buffers[2];
    uint32_t resolved, resolved_buffer; // where a multisampled picture is read from
} Canvas;

bool canvas_create(Canvas *canvas, int32_t width, int32_t height, CanvasKind kind, Error *error);
void canvas_destroy(Canvas *canvas);
// Waits until everything drawn so far has been rasterised.
void canvas_finish(void);
// RGB, top row first. The caller frees it.
uint8_t *canvas_read(const Canvas *canvas);
// Likewise, metres along each pixel's ray; infinity where there is no ground.
float *canvas_read_ranges(const Canvas *canvas);
