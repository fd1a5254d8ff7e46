// How OpenGL's functions are found by name.
#pragma once

typedef void (*GlFunction)(void);
typedef GlFunction (*GlLoader)(const char *name);
