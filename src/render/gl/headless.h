// An OpenGL 3.3 core context with no display, through EGL, which is loaded only now.
#pragma once

#include "render/gl/loader.h"

typedef struct Headless Headless;

// It is current on the creating thread. NULL on failure.
Headless *headless_create(bool gpu_only, Error *error);
// NULL is allowed.
void headless_destroy(Headless *headless);
// Quick if it is current already.
void headless_make_current(const Headless *headless);
GlLoader headless_loader(const Headless *headless);
