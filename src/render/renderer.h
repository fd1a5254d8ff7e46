// Draws the terrain's frames. One renderer serves the window and the headless commands.
// Call it only on the thread where its OpenGL context is current.
#pragma once

#include "render/canvas.h"
#include "terrain/terrain.h"

typedef void (*GlFunction)(void);
typedef GlFunction (*GlLoader)(const char *name);

typedef struct {
    bool wireframe;
    bool flat_background;
    uint8_t background[3];
} Style;

typedef struct Renderer Renderer;

// NULL on failure.
Renderer *renderer_create(GlLoader loader, Error *error);
void renderer_destroy(Renderer *renderer);
const char *renderer_name(const Renderer *renderer);
// Multisampling and anisotropic filtering cost a software rasteriser many times a frame.
bool renderer_is_software(const Renderer *renderer);
// For the terrain to upload through.
Gpu renderer_gpu(Renderer *renderer);

typedef struct {
    const Frame *frame;
    const Camera *camera;
    const Look *look;
    const Style *style;
    const Manifest *manifest;
} Drawing;

void renderer_draw(Renderer *renderer, const Canvas *canvas, const Drawing *drawing);
