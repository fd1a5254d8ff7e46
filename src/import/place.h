// Puts a pack's grid on the earth, for the viewer and for GIS programs.
#pragma once

#include "import/frame.h"
#include "pack_writer/writer.h"

// NULL if PROJ does not know it. Release with OSRRelease.
OGRSpatialReferenceH crs_parse(const char *text);
bool frame_seems_degrees(const Frame *frame);
// Fails if the coordinates cannot belong to the CRS. One that the user `chose` is doubted less.
bool frame_check(const Frame *frame, bool chosen, Error *error);

// Fills in the manifest's CRS, grid and lattice from the heights' frame, and the GeoJP2 boxes. The
// manifest's shift is already set.
bool place_pack(const Frame *heights, Manifest *manifest, PackInput *input, Error *error);
