// Turns features, one at a time, into a FeatureSet.
#pragma once

#include "import/vector/fields.h"
#include "import/vector/placing.h"
#include "import/vector/polygons.h"

typedef struct {
    const OverlayRequest *request;
    FeatureSet set;
    Triangulator *triangulator;
    // What there is to tell afterwards:
    size_t misplaced, shapeless, heightless;
    double first_misplaced[2];
    bool guessed_encoding;
} Gathering;

// Takes over the look's text.
void gathering_add(Gathering *gathering, OGRGeometryH geometry, const Placing *placing, Look *look);
