// A pack is written in a hidden folder beside its destination, and moved into place in one step.
// Whatever happens on the way, the destination holds the old pack or the new one, whole.
#pragma once

#include "base/error.h"

typedef struct {
    char *destination;
    char *folder; // write here
    int lock;
    bool replace;
} Staging;

// Refuses a destination that is not empty, unless it is a pack and `replace` is set. Also clears
// away what killed packers left beside the destination.
bool staging_begin(Staging *staging, const char *destination, bool replace, Error *error);
bool staging_commit(Staging *staging, Error *error);
// Removes the hidden folder. Call it whether or not the others succeeded.
void staging_end(Staging *staging);
