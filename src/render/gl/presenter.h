// Puts a picture that the CPU has drawn into the window whose context is current.
#pragma once

#include <stdint.h>

// Zero until first used, which is after gl_load. Its objects go with the context.
typedef struct {
    uint32_t texture, framebuffer;
    int32_t width, height;
} Presenter;

// Opaque BGRA, top row first.
void presenter_show(Presenter *presenter, const uint8_t *pixels, int32_t width, int32_t height);
