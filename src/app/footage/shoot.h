// Drawing a run of a film's frames. One loads while the last is drawn and those before it are
// written.
#pragma once

#include "app/footage/frame_writer.h"
#include "app/session.h"

typedef struct {
    double fps;
    bool replay;      // the tracks play by their timeline
    int64_t range[2]; // the first frame and the one after the last; frame 0 is at the setup's start
    // Called after each frame. Returning false stops the work.
    bool (*report)(void *context, double share_done);
    void *context;
} ShootPlan;

// Along the setup's flight, or else from its pose. If it is stopped it fails and sets no error.
// `missing` gets the first reason why a frame lacked some ground, if one did.
bool shoot_frames(Session *session, const ShootPlan *plan, FrameWriter *writer, Error *missing,
                  Error *error);
