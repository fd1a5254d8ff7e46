// Transforms and codes one layer, strip by strip. Each level keeps only the rows that its next row
// of blocks needs, so memory follows the raster's width and not its height.
#pragma once

#include "pack_writer/spool.h"

typedef struct Encoder Encoder;

typedef struct {
    const Kernels *kernels;
    const char *folder;
    int32_t threads;
    // Only these samples are put. All others are `background`, and cost neither memory nor time.
    Rect occupied;
    int32_t background;
    double step; // the quantiser's
} EncoderSetup;

// The manifest gives the layer's shape. NULL on failure.
Encoder *encoder_create(const EncoderSetup *setup, const Manifest *manifest, LayerId layer,
                        Error *error);
void encoder_destroy(Encoder *encoder);

// Takes one component of one tile of the current strip. Workers may call at once.
void encoder_put(Encoder *encoder, int32_t component, Rect tile, const int32_t *samples);
void encoder_describe(Encoder *encoder, Rect tile, Appearance appearance);
// Ends a strip of 256 rows, and codes every block that is now complete.
bool encoder_end_strip(Encoder *encoder, Error *error);
// After the last strip: writes the layer's files and enters it in the manifest.
bool encoder_finish(Encoder *encoder, Manifest *manifest, const Bytes *geotiff, Error *error);
