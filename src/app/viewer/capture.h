// What the user saves from the window, as numbered files in the working folder. None is
// overwritten.
#pragma once

#include <stdio.h>

#include "app/session.h"

enum { CAPTURE_NAME_SIZE = 48 };

// As --camera takes it.
void pose_print(const Pose *pose, FILE *stream);

bool capture_screenshot(const Session *session, char name[CAPTURE_NAME_SIZE], Error *error);

// Zero is not recording. Rows are written as they come, so a crash loses none.
typedef struct {
    FILE *stream;
    char name[CAPTURE_NAME_SIZE];
    double start_s, written_s;
    double seen_s; // and the pose then
    Pose seen;
} Recorder;

bool recorder_start(Recorder *recorder, Pose pose, double now_s, Error *error);
// Each frame. `rested` says that the camera stood still until now, while no frames were drawn.
void recorder_note(Recorder *recorder, Pose pose, double now_s, bool rested);
bool recorder_stop(Recorder *recorder, Pose pose, double now_s, Error *error);
