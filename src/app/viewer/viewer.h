// The state of the interactive viewer, shared by its loop, its input handlers and its hud.
#pragma once

#include "app/session.h"
#include "app/viewer/camera_control.h"
#include "app/viewer/capture.h"
#include "app/viewer/display.h"
#include "app/viewer/opener.h"

// A point on the ground, before exaggeration.
typedef struct {
    GridPoint point;
    double height_m;
} Spot;

typedef struct {
    bool hidden, help;
    Typesetter *typesetter; // for as long as there is no engine with one
    char message[sizeof((Error){0}).text];
    double message_until_s;
    double scale; // the display's pixels to a point
    double frame_ms;
    bool settled;
} Hud;

typedef struct Additions Additions;
typedef struct PlaceSearch PlaceSearch;

typedef struct {
    bool is_open;
    char text[500];
    PlaceSearch *search; // that is running; or NULL
} Prompt;

typedef struct {
    Session *session; // it has no terrain until the first one is open
    Display display;
    char *name;           // of the terrain
    Opener *opener;       // of the next; or NULL
    Additions *additions; // that are being read; or NULL
    CameraControl control;
    Pose home;
    bool playing;    // the flight, until the user takes over
    double flight_s; // how far it has got
    bool has_flight; // from a file; it has the camera, and not the tracks' replay
    bool replaying;  // the tracks show that moment of their film, and not their whole length
    bool scrubbing;
    bool stale; // the picture must be drawn again
    bool wants_screenshot;
    Recorder recorder;
    Hud hud;
    Prompt prompt;

    double cursor[2]; // in pixels
    bool cursor_inside, cursor_moved;
    bool pointing; // at the ground, here:
    Spot pointed;
    double click_s, click_at[2]; // the last left press, to tell a click and a double click
    bool measuring;
    int32_t measured; // how many of the ends
    Spot ends[2];

    int windowed[4]; // position and size before going full screen
    char title[256];
} Viewer;

Flyover viewer_flyover(const Viewer *viewer);
bool viewer_pick(const Viewer *viewer, Spot *spot);
// Shows a line in the window for some seconds.
PRINTF_LIKE(2) void viewer_say(Viewer *viewer, const char *format, ...);
// Also prints it.
void viewer_complain(Viewer *viewer, const Error *error);
