// A map's buildings, added to a model of the ground. Each is a closed solid that reaches into it.
#pragma once

#include "export/model.h"
#include "features/map_layer.h"

// How the model was made.
typedef struct {
    const Grid *grid;
    const Heights *heights;
    GridPoint first; // the terrain's sample at their first column and row
    double step;     // of the terrain's samples, to one of theirs
    Placement placement;
    double scale;   // by which it has since been multiplied, for a print; else 1
    double error_m; // the most by which its surface may miss the heights
    bool solid;
} ModelGround;

// The layer is laid. Buildings that are not wholly over the heights are left out. Returns how many
// were added.
size_t model_add_buildings(Model *model, const MapLayer *layer, const ModelGround *ground);
