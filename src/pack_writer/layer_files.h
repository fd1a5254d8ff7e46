// Writes a layer's coded units out as its two files, coarsest level first.
#pragma once

#include "pack_writer/unit.h"
#include "source/pack/manifest.h"

// `stages` are all of one layer's. Enters the layer in the manifest.
bool layer_files_write(const char *folder, const Stage *stages, const Bytes *geotiff,
                       Manifest *manifest, Error *error);
