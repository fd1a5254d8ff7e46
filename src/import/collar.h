// The plain black or white margin that scanned sheets and rotated scenes have round their picture.
//
// A sample is in it if all is plain from there to an edge, along its row or its column.
#pragma once

#include "base/error.h"
#include "base/rect.h"

// The first and last place that is not plain, on each row and each column.
typedef struct {
    int32_t width, height;
    int32_t (*rows)[2], (*columns)[2];
} Collar;

// Sets one byte for each sample: whether it is plain, or has no data.
typedef bool PlainReader(void *context, Rect samples, uint8_t *plain, Error *error);

// Reads the picture once, from the top. Call collar_free even on failure.
bool collar_find(Collar *collar, int32_t width, int32_t height, PlainReader *read, void *context,
                 Error *error);
void collar_free(Collar *collar);
// Sets NaN in the collar, and up to `fringe` samples inside it.
void collar_blank(const Collar *collar, int32_t fringe, Rect samples, float *plane);
