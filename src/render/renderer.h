// Draws the terrain's frames. One renderer serves the window and the headless commands.
// Call it only on the thread where its OpenGL context is current.
#pragma once

#include "render/canvas.h"
#include "render/sketch.h"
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
Gpu renderer_gpu(void);

typedef struct {
    const Frame *frame;
    const Camera *camera;
    const Look *look;
    const Style *style;
    const Manifest *manifest;
    double clearance_m; // from the eye to the ground below it, which sets the near plane
} Drawing;

void renderer_draw(Renderer *renderer, const Canvas *canvas, const Drawing *drawing);
// Over what renderer_draw has drawn.
void renderer_draw_sketch(Renderer *renderer, const Canvas *canvas, const Drawing *drawing,
                          const Sketch *sketch);
// On a canvas of CANVAS_RANGES. The frame has a surface.
void renderer_draw_ranges(Renderer *renderer, const Canvas *canvas, const Drawing *drawing);
