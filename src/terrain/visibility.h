// Representative viewpoints, after Ueno, Inatsuka, Uchino and Okuda: a lattice of points at about
// the camera's height, each with the ground that it sees. They are worked out on the workers as the
// camera nears them, and cached. Only the render loop calls these.
#pragma once

#include "terrain/crew.h"
#include "terrain/viewpoint.h"

enum { MOST_VISTA_POINTS = 18 };

// What may be seen from the lattice point nearest the camera or from its eight neighbours, and in
// flight from those round where it is heading. Zero sees everything.
typedef struct {
    bool limited;
    int32_t count;
    const Seen *points[MOST_VISTA_POINTS];
    bool stale; // its viewpoints are still being worked out, and these are the last ones that were
    Station centre;
    double spacing; // of the lattice, in samples
} Vista;

typedef struct Visibility Visibility;

Visibility *visibility_create(const Manifest *manifest, Crew *crew);
// After the crew has finished and been collected.
void visibility_destroy(Visibility *visibility);

// Valid until the next call. Before the first viewpoints are ready, it sees nothing.
const Vista *visibility_update(Visibility *visibility, const Catalogue *catalogue,
                               const Sight *sight);
// Whether an update would now come out differently for the same sight.
bool visibility_knows_more(const Visibility *visibility);

bool vista_sees(const Vista *vista, const Manifest *manifest, Rect samples);
// Whether a camera stands among its viewpoints and no higher, so that nothing else can be seen.
bool vista_holds_for(const Vista *vista, const Manifest *manifest, const Camera *camera);
