// The state of the interactive viewer, shared by its loop and its input handlers.
#pragma once

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#include "app/pilot.h"
#include "app/session.h"

typedef struct {
    Session *session;
    GLFWwindow *window;
    Pilot pilot;
    Pose home;
    bool playing;         // the flight, until the user takes over
    double flight_zero_s; // the clock's time at the flight's time 0
    bool stale;           // the picture must be drawn again
    bool wants_screenshot;
    double cursor[2];            // in pixels
    double click_s, click_at[2]; // the last left press, to tell a double click
    int windowed[4];             // position and size before going full screen
    char title[128];
} Viewer;

World viewer_world(const Viewer *viewer);

void input_attach(Viewer *viewer);
// From the keys that are held.
Vec3 input_thrust(const Viewer *viewer);
extern const char input_help[];
