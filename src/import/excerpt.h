// --bounds and --zoom for rasters: which of their cells to read, and how finely.
#pragma once

#include "import/input.h"
#include "locate/area_options.h"

// A frame that covers the bounds on a CRS's body, finely enough to stand for them exactly.
Frame excerpt_frame(const AreaOptions *area, const Crs *crs);
// The part of a frame that holds the bounds; all of it if there are none. Fails if they miss it.
bool excerpt_crop(const AreaOptions *area, const Frame *whole, Frame *part, Error *error);
// Coarsens each input to the zoom, drops those that lie outside the bounds, and has the others read
// nothing far from them. If all lie outside, the first stays, to be named in the error.
bool excerpt_narrow(const AreaOptions *area, Inputs *inputs, Error *error);
