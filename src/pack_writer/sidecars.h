// Small files beside the layers, with what GDAL has no place for inside a .jp2 file.
#pragma once

#include "source/pack/manifest.h"

// The heights' scale and offset, and the way to each mask.
bool sidecars_write(const char *folder, const Manifest *manifest, Error *error);
bool is_pack_sidecar(const char *name);
