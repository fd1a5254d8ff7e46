// Puts a pack's grid on its body, for the viewer and for GIS programs.
#pragma once

#include "import/frame.h"
#include "pack_writer/writer.h"

// Fills in the manifest's CRS and grid from the heights' frame, and the GeoJP2 boxes. The
// manifest's shift is already set.
bool place_pack(Atlas *atlas, const Frame *heights, Body body, Manifest *manifest, PackInput *input,
                Error *error);
