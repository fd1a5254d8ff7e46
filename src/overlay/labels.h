// The labels of every set, laid out together so that none overlaps another.
#pragma once

#include "overlay/label_set.h"
#include "overlay/overlay.h"

// How a label looks depends on the pictures of this long before, and on none earlier.
#define LABEL_MEMORY_S 0.7

typedef struct Labels Labels;

Labels *labels_create(void);
// What to add to a stack, which then owns them.
Overlay *labels_overlay(Labels *labels);
// The set stays its owner's, and must last until it is removed or the labels are destroyed.
void labels_add(Labels *labels, const LabelSet *set);
void labels_remove(Labels *labels, const LabelSet *set);
bool labels_are_empty(const Labels *labels);
// Those in the last picture, the most important first.
const Sightings *labels_drawn(const Labels *labels);
