// Reads a file's values as heights: their band, encoding, unit and voids.
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "import/height_unit.h"

enum { VOID_MARKS = 5 };

typedef struct {
    Input *input;
    int32_t band, encoding;
    float nodata;          // or NaN
    bool nodata_was_given; // by the user, in place of the file's
    HeightUnit unit;
    // What reading applies, to bring a mosaic's files to one unit.
    double gain, bias;
    pthread_mutex_t lock;
    atomic_int marks[VOID_MARKS]; // what is known of each customary void value
} Dem;

// Makes `input->geo` read heights. The Dem may not move afterwards.
bool dem_attach(Dem *dem, Input *input, const ImportOptions *options, Error *error);
// Has it read in another file's unit.
void dem_convert_to(Dem *dem, const Dem *other);
bool dem_is_colour_picture(Input *input, bool *colour, Error *error);
