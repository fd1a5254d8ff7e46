// Ground at 0 m. A pack must have heights, even where only its photo is wanted.
#pragma once

#include "import/resample.h"

GeoRaster level_ground_under(const Frame *photo);
