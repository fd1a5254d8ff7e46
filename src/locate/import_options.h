// The pack options. The importer takes them, and so does every command that may be given a raster.
#pragma once

#include "base/options.h"

typedef enum { Z_UNIT_METRE, Z_UNIT_FOOT, Z_UNIT_US_FOOT } ZUnit;
typedef enum { ENCODING_TERRAIN_RGB, ENCODING_TERRARIUM } Encoding;

// As --nodata: every number is a height.
#define NO_NODATA "none"

// Zero means not given, except where noted.
typedef struct {
    Words imagery;
    bool sort_layers; // any input may be heights or imagery
    bool photo_alone; // the DEM is not read: level ground under the imagery stands in for it
    bool lossless, fill_voids, force;
    int32_t quality;
    double z_step_m, cell_size_m;
    int32_t z_unit, encoding; // or NOT_CHOSEN
    const char *nodata, *imagery_nodata, *crs;
    const char *credit;  // only `pack` stores it; elsewhere it is shown, and changes no pack
    double z_range_m[2]; // or NaN
    int32_t bands[3], dem_band;
} ImportOptions;

ImportOptions import_options_default(void);
OptionGroup import_options_group(ImportOptions *options, Words *echo);
