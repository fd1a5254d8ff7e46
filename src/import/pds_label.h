// What the label of a planetary (PDS3) raster says, and GDAL does not pass on.
#pragma once

#include <gdal.h>

#include "import/frame.h"

// Some archives, such as those of MOLA and LOLA, count their map's origin from pixel 1 and not 0,
// which puts it a cell out each way. This moves it back where the label shows that to be so.
void pds_correct_frame(GDALDatasetH dataset, Frame *frame);
// The name of its values' unit; NULL if it has none. The caller frees it.
char *pds_unit_name(GDALDatasetH dataset);
