// XYZ and ESRI ASCII grids as people save them: in any encoding, with any separator, decimal
// commas, a title, or rows in any order. They are read here and handed to GDAL as a raster in
// memory.
#pragma once

#include "base/error.h"

// Sets `*gdal_path` to what GDAL should open, or to NULL for any other kind of file.
// The caller frees it, after text_grid_release.
bool text_grid_prepare(const char *path, char **gdal_path, Error *error);
void text_grid_release(const char *gdal_path);
