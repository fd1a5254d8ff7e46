// Reads a file's bands as red, green and blue from 0 to 255.
#pragma once

#include "import/input.h"
#include "locate/import_options.h"

typedef struct {
    Input *input;
    int32_t bands[3];
    float nodata; // or NaN
    bool eight_bit;
    float (*palette)[3]; // or NULL; NaN for a transparent entry
    int32_t palette_size;
    float black, gain; // colour = (value - black) * gain
} Picture;

// Makes `input->geo` read colours. The Picture may not move afterwards.
bool picture_attach(Picture *picture, Input *input, const ImportOptions *options, Error *error);
// Gives all pictures deeper than 8 bits one stretch, so that they match where they meet.
bool pictures_stretch(Picture *pictures, size_t count, Error *error);
void picture_release(Picture *picture);
