// Turns the user's gestures into camera motion. It knows nothing of windows or keys.
// Screen positions are in the camera's pixels.
#pragma once

#include "geo/glide.h"
#include "scene/ground.h"

typedef enum { DRAG_NONE, DRAG_GRAB, DRAG_ORBIT, DRAG_LOOK } Drag;

// What the camera flies over and through.
typedef struct {
    const Ground *ground;
    Lens lens;

} Flyover;

typedef struct {
    Pose pose;
    Vec3 velocity; // right, forward and up, in heights above ground per second
    Drag drag;
    Vec3 anchor; // the point that is held, orbited or zoomed towards
    double cursor[2];
    double
        zoom; // still to come: the logarithm of the factor by which the anchor's distance shrinks
    Glide route;
    double glide; // the share of a glide that is left
} CameraControl;

void control_press(CameraControl *control, const Flyover *flyover, Drag drag, double x, double y);
void control_move(CameraControl *control, const Flyover *flyover, double x, double y);
void control_scroll(CameraControl *control, const Flyover *flyover, double notches, double x,
                    double y);
// Glides most of the way to the ground under a point.
void control_fly_to(CameraControl *control, const Flyover *flyover, double x, double y);
void control_glide(CameraControl *control, const Flyover *flyover, Pose to);

// `thrust` is right, forward and up, each from -1 to 1, times any boost. Keeps the camera above the
// ground. Returns whether it will go on moving by itself.
bool control_step(CameraControl *control, const Flyover *flyover, Vec3 thrust, double elapsed_s);
