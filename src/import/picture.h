// Reads a file's bands as red, green and blue from 0 to 255.
#pragma once

#include <pthread.h>

#include "import/collar.h"
#include "import/reading.h"
#include "locate/import_options.h"

typedef struct {
    Input *input;
    int32_t bands[3];
    float nodata[3]; // or NaN
    MaskRule mask;
    bool eight_bit, lossy;
    float (*palette)[3]; // or NULL; NaN for a transparent entry
    int32_t palette_size;
    float black, gain; // colour = (value - black) * gain
    pthread_mutex_t lock;
    Collar collar; // found when it is first needed
} Picture;

// Reads --imagery-nodata. `colour` is NaN for none.
bool picture_parse_nodata(const char *text, float colour[3], Error *error);
// Makes `input->geo` read colours. The Picture may not move afterwards.
bool picture_attach(Picture *picture, Input *input, const ImportOptions *options, Error *error);
// Gives all pictures deeper than 8 bits one stretch, so that they match where they meet.
bool pictures_stretch(Picture *pictures, size_t count, Error *error);
void picture_release(Picture *picture);
