// Named points, and the choice of those that one view has room to show.
#pragma once

#include "overlay/sphere_tree.h"
#include "render/shapes.h"

typedef struct {
    Site site;
    const char *text;  // one line, or two
    double importance; // of two in one set, the higher wins
    float height_m;    // if it is known, or NaN
    Ink ink;           // of the point's mark
    PointKind kind;
} Label;

typedef LIST(Label) LabelList;

typedef struct {
    LabelList labels;
    SphereTree tree;
} LabelSet;

// Takes over the list, but not its texts. Between sets, each step of `precedence` counts as much as
// being half as far away.
LabelSet *label_set_create(LabelList labels, Body body, double precedence);
void label_set_destroy(LabelSet *set);

typedef struct {
    const Label *label;
    float weight;
    Vec3 seen; // its point in the picture
} Sighting;

typedef LIST(Sighting) Sightings;

// Adds labels that are in the picture and not hidden. Of a crowd it takes the most important for
// their distance, and about one to a square of `spacing` pixels, in a bounded time.
void label_set_sight(const LabelSet *set, Drape *drape, double spacing, Sightings *sightings);
