// Sorts imagery into the paper's four classes by its nearest neighbours among examples.
#pragma once

#include "imagery/features.h"

typedef enum {
    CLASS_UNKNOWN,  // there is no imagery
    CLASS_OUTLINED, // objects on a flat ground: roads, roofs, fields, shores
    CLASS_MIXED,    // sharp and soft edges
    CLASS_SOFT,
    CLASS_CLUTTER, // forest, scree
    CLASS_COUNT,
} TextureClass;

enum { EXAMPLES_PER_CLASS = 100, EXAMPLES = (CLASS_COUNT - 1) * EXAMPLES_PER_CLASS };

// In the order of their classes.
typedef struct {
    float features[EXAMPLES][CLASS_FEATURES];
} Examples;

TextureClass classify(const Examples *examples, const Features *features);
