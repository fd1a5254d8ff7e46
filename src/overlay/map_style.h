// The colours of a map's features: the user's, else the file's, else the layer's own.
#pragma once

#include "features/map_layer.h"
#include "render/shapes.h"

// A layer, and its place among those that are shown.
typedef struct {
    const MapLayer *layer;
    size_t number;
} MapSheet;

static inline Ink sheet_line_ink(MapSheet sheet, const Feature *feature)
{
    // None is a track's first colour.
    static const Ink own[] = {0xffd21fffU, 0x22c7ffffU, 0xff5fd2ffU, 0x7dea4cffU, 0xb79bffffU};
    return sheet.layer->ink    ? sheet.layer->ink
           : feature->ink      ? feature->ink
           : feature->fill_ink ? feature->fill_ink | 0xff
                               : own[sheet.number % COUNT_OF(own)];
}

static inline Ink sheet_fill_ink(MapSheet sheet, const Feature *feature)
{
    const double opacity = 0.4; // the ground still shows through
    return feature->fill_ink && !sheet.layer->ink
               ? feature->fill_ink
               : ink_faded(sheet_line_ink(sheet, feature), opacity);
}
