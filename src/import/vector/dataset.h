// Opening a file with GDAL's vector side, with no way to the network.
#pragma once

#include <gdal.h>

#include "base/files.h"
#include "locate/overlay_request.h"

// NULL on failure. It adds the files that are read to `sources`. `*guessed` is set if text was
// taken to be in a code page that nothing names.
GDALDatasetH dataset_open(const OverlayRequest *request, Paths *sources, bool *guessed,
                          Error *error);
bool dataset_is(GDALDatasetH dataset, const char *driver);
