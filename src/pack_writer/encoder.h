// Transforms and codes a run of units that lie one under another, strip by strip. Each level keeps
// only the rows that its next row of blocks needs, so memory follows the width and not the height.
#pragma once

#include "pack_writer/unit.h"

typedef struct Encoder Encoder;

typedef struct {
    const Stage *stage;
    const Stage *below; // NULL at level 0
    BlockFacts absent;  // of a block that no unit holds
    double step;        // the quantiser's
} EncoderSetup;

Encoder *encoder_create(const EncoderSetup *setup, Rect area);
// NULL is allowed.
void encoder_destroy(Encoder *encoder);
// The tiles that it must be given: its area, and a ring round that.
Rect encoder_input(const Encoder *encoder);

// Starts the next 256 rows of the input.
bool encoder_begin_strip(Encoder *encoder, Error *error);
// Takes one component of one tile of the strip. Workers may call these two at once.
void encoder_put(Encoder *encoder, int32_t component, Rect tile, const int32_t *samples);
// Where to describe a tile; NULL if it is in the ring.
Entry *encoder_entry(Encoder *encoder, Rect tile);
// Codes every block that is now complete, and commits every such unit.
bool encoder_end_strip(Encoder *encoder, Error *error);
