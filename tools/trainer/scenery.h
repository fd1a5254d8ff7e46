// Made-up aerial photographs of each class, for the classifier to learn from.
#pragma once

#include "imagery/classifier.h"

enum { SCENERY_SIZE = 256 };

// Three planes from 0 to 255, end to end, the same for the same seed. The caller frees them.
float *scenery_make(TextureClass kind, uint64_t seed);
