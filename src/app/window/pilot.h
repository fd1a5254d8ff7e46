// Turns the user's gestures into camera motion. It knows nothing of windows or keys.
// Screen positions are in the camera's pixels.
#pragma once

#include "terrain/pick.h"

typedef enum { DRAG_NONE, DRAG_GRAB, DRAG_ORBIT, DRAG_LOOK } Drag;

// What the pilot flies over and through.
typedef struct {
    const Terrain *terrain;
    const Manifest *manifest;
    Lens lens;
    double exaggeration;
} World;

typedef struct {
    Pose pose;
    Vec3 velocity; // right, forward and up, in heights above ground per second
    Drag drag;
    Vec3 anchor; // the point that is held, orbited or zoomed towards
    double cursor[2];
    double
        zoom; // still to come: the logarithm of the factor by which the anchor's distance shrinks
    Pose glide_from, glide_to;
    double glide; // the share of a glide that is left
} Pilot;

void pilot_press(Pilot *pilot, const World *world, Drag drag, double x, double y);
void pilot_move(Pilot *pilot, const World *world, double x, double y);
void pilot_scroll(Pilot *pilot, const World *world, double notches, double x, double y);
// Glides most of the way to the ground under a point.
void pilot_fly_to(Pilot *pilot, const World *world, double x, double y);
void pilot_glide(Pilot *pilot, Pose to);

// `thrust` is right, forward and up, each from -1 to 1, times any boost. Keeps the camera above the
// ground. Returns whether it will go on moving by itself.
bool pilot_step(Pilot *pilot, const World *world, Vec3 thrust, double elapsed_s);
