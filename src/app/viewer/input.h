// The viewer's mouse and keyboard.
#pragma once

#include "app/viewer/viewer.h"

void input_attach(Viewer *viewer);
// From the keys that are held.
Vec3 input_thrust(const Viewer *viewer);
