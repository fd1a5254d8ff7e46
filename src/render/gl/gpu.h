// Whether OpenGL has a real GPU behind it.
#pragma once

#include <stdbool.h>

#include "render/gl/loader.h"

// Whether LIBGL_ALWAYS_SOFTWARE is on, read as Mesa reads it.
bool gpu_is_refused(void);
// From device files alone, without loading any driver. False is sure; true is only likely.
bool gpu_may_exist(void);
// Of the context that is current.
bool gpu_is_behind_context(GlLoader loader);
