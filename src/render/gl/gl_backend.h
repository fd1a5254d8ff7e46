// The OpenGL back end.
#pragma once

#include "render/backend.h"
#include "render/gl/loader.h"

enum { GL_BACKEND_SAMPLES = 4 }; // for each pixel, at full quality

// Full quality is multisampling and anisotropic filtering. Either costs a software rasteriser many
// times a frame, so only a GPU has them unasked.
typedef enum { QUALITY_AUTO, QUALITY_FULL, QUALITY_FAST } GlQuality;

// Zero is the default.
typedef struct {
    GlQuality quality;
    int32_t supersample; // 1; only with no display
    bool gpu_only;       // with no display, fail rather than take a software rasteriser
    // The context is someone else's. Pictures go to the framebuffer that is bound, which has a
    // depth buffer, from the corner of the viewport. Every call leaves the context's state as it
    // found it, and its errors for the owner to read.
    bool guest;
} GlOptions;

// Both of these return NULL on failure.
// In the context that is current at every call, drawing into its window unless it is a guest.
RenderBackend *gl_backend_create(GlLoader loader, const GlOptions *options, Error *error);
// In a context of its own, with no display. Pictures may have any size.
RenderBackend *gl_backend_create_headless(const GlOptions *options, Error *error);
