// The OpenGL back end. Both of these return NULL on failure.
#pragma once

#include "render/backend.h"
#include "render/gl/loader.h"

// In the context that is current, drawing into its window.
RenderBackend *gl_backend_create(GlLoader loader, Error *error);
// In a context of its own, with no display.
RenderBackend *gl_backend_create_headless(Error *error);
