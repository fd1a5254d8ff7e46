// The skyline of the ground passed so far, for a walk that goes outwards from the eye. What lies
// under it cannot be seen.
//
// Points are relative to the eye, on its level axes: x right, y ahead, z up. Each column is a
// vertical plane through the eye. Ground behind the eye or far to its side neither hides nor is
// hidden.
#pragma once

#include <stdbool.h>

#include "geo/vector.h"

enum { SKYLINE_COLUMNS = 1536 };

typedef struct {
    float tops[SKYLINE_COLUMNS]; // z / y
    bool holed[SKYLINE_COLUMNS];
} Skyline;

void skyline_clear(Skyline *skyline);
// The corners go round the cell. Its edges are lowered by `margin_m`.
void skyline_add(Skyline *skyline, const Vec3 corners[4], double margin_m);
// Through a cell with a void the ground beyond can be seen from below, so it hides nothing more
// there.
void skyline_open(Skyline *skyline, const Vec3 corners[4]);
// Whether the cell, raised by `margin_m`, is wholly under the skyline.
bool skyline_hides(const Skyline *skyline, const Vec3 corners[4], double margin_m);
