// Cuts a raster into units of work. They depend only on where it has data, so every process finds
// the same ones.
#pragma once

#include "base/parts.h"
#include "pack_writer/raster.h"
#include "wavelet/pyramid.h"

enum {
    // A unit has three levels coded, which leaves a 64th of its samples for the next stage.
    STAGE_LEVELS = 3,
    CELL_SIZE = BLOCK_SIZE << (STAGE_LEVELS - 1), // the samples under one of its coarsest blocks
    // This bounds memory, and a picture that must be read from the top is still seldom cut.
    COLUMN_CELLS = 64,
};

// A unit is a row of whole cells within one column. They are listed down each column in turn.
typedef struct {
    Rects units;
    int32_t columns, bands; // a band is a row of cells
    size_t *firsts;         // the first unit of each band of each column, and an end
} Layout;

// Covers the pieces, with a margin wider than the transform reaches.
Layout layout_create(int32_t width, int32_t height, const Rect *pieces, size_t count);
void layout_free(Layout *layout);

// Units from `first` up to `end`.
typedef struct {
    size_t first, end;
} Span;

Span layout_band(const Layout *layout, int32_t column, int32_t band);
// NULL if no unit has this sample.
const Rect *layout_unit_at(const Layout *layout, int32_t x, int32_t y);
// A part's units. The parts have about equal areas.
Span layout_share(const Layout *layout, Share share);
double layout_area(const Layout *layout, Span span);
