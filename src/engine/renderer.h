// Which back end draws.
#pragma once

#include "base/options.h"
#include "render/backend.h"
#include "render/gl/loader.h"

typedef enum { RENDERER_AUTO, RENDERER_GL, RENDERER_CPU } RendererChoice;

typedef struct {
    int32_t choice;      // a RendererChoice
    int32_t gl_quality;  // a GlQuality
    int32_t threads;     // 0 for one on each core
    int32_t supersample; // 0 is 1
    bool plain_c;
} RendererOptions;

OptionGroup renderer_options_group(RendererOptions *options);
// With no display. NULL on failure.
RenderBackend *renderer_open_headless(const RendererOptions *options, Error *error);
// In the caller's OpenGL context, as a guest. NULL on failure.
RenderBackend *renderer_open_guest(GlLoader loader, Error *error);
RenderBackend *renderer_open_cpu(const RendererOptions *options, bool for_display);
