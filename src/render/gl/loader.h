// How OpenGL's functions are found by name.
#pragma once

#include "base/error.h"

typedef void (*GlFunction)(void);
typedef GlFunction (*GlLoader)(const char *name);

// Finds them all, for the context that is current.
bool gl_load(GlLoader loader, Error *error);
