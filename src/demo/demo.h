// The built-in demo: generated mountains, the same on every run. The ground repeats every 4096
// pixels, so a larger one is as hard to draw as a small one, which suits load tests.
#pragma once

#include "pack_writer/raster.h"

enum { DEMO_SIZE = 4096, DEMO_SHIFT = 1 };

#define DEMO_CELL_M 10.0
#define DEMO_HEIGHT_UNIT_M 0.1
// A made-up place in the northern Pacific.
#define DEMO_CRS "+proj=tmerc +lat_0=45 +lon_0=-150 +datum=WGS84 +units=m"

typedef struct Demo Demo;

// `size` is the imagery's; the heights have half as many samples a side.
Demo *demo_create(int32_t size, int32_t threads);
void demo_destroy(Demo *demo);
Raster demo_heights(Demo *demo);
Raster demo_imagery(Demo *demo);
