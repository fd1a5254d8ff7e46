// An OpenGL 3.3 core context with no display, through EGL. It is current on the creating thread.
#pragma once

#include "base/error.h"
#include "render/gl/loader.h"

typedef struct Headless Headless;

// NULL on failure.
Headless *headless_create(Error *error);
void headless_destroy(Headless *headless);
GlLoader headless_loader(void);
