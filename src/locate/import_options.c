#include "locate/import_options.h"

#include <math.h>

#define FIELD(name) offsetof(ImportOptions, name)

static const Option table[] = {
    {"--imagery", OPTION_WORDS, FIELD(imagery), "FILE...", "pictures to drape over the heights", 0,
     0},
    {"--lossless", OPTION_FLAG, FIELD(lossless), NULL, "keep the imagery exactly", 0, 0},
    {"--quality", OPTION_WHOLE, FIELD(quality), "1..100", "imagery quality (85)", 1, 100},
    {"--z-step", OPTION_REAL, FIELD(z_step_m), "M",
     "height precision (whole numbers exact, else 0.05 or finer)", 1e-6, 1e4},
    {"--z-unit", OPTION_CHOICE, FIELD(z_unit), "m|ft|us-ft", "the unit of the heights", 0, 0},
    {"--nodata", OPTION_TEXT, FIELD(nodata), "V", "the value that marks voids, or none", 0, 0},
    {"--imagery-nodata", OPTION_TEXT, FIELD(imagery_nodata), "V|R,G,B",
     "the colour that marks gaps in the imagery, or none", 0, 0},
    {"--fill-voids", OPTION_FLAG, FIELD(fill_voids), NULL,
     "interpolate across voids instead of leaving holes", 0, 0},
    {"--crs", OPTION_TEXT, FIELD(crs), "CRS", "the DEM's coordinate system, such as EPSG:2056", 0,
     0},
    {"--cell-size", OPTION_REAL, FIELD(cell_size_m), "M", "for a heightmap with no georeferencing",
     1e-4, 1e5},
    {"--z-range", OPTION_REAL, FIELD(z_range_m), "LOW,HIGH",
     "the heights of black and white in such a heightmap", -1e6, 1e6},
    {"--encoding", OPTION_CHOICE, FIELD(encoding), "terrain-rgb|terrarium",
     "heights coded as colour", 0, 0},
    {"--dem-band", OPTION_WHOLE, FIELD(dem_band), "N", "which band holds the heights", 1, 65535},
    {"--bands", OPTION_WHOLE, FIELD(bands), "R,G,B", "which imagery bands to show", 1, 65535},
    {"--credit", OPTION_NOTE, FIELD(credit), "TEXT", "whom to credit for the data; pack stores it",
     0, 0},
    {"--sort-layers", OPTION_FLAG, FIELD(sort_layers), NULL, NULL, 0, 0},
    {"--photo-alone", OPTION_FLAG, FIELD(photo_alone), NULL, NULL, 0, 0},
    {"--force", OPTION_FLAG, FIELD(force), NULL, "replace an existing pack", 0, 0},
    {0},
};

ImportOptions import_options_default(void)
{
    return (ImportOptions){.z_unit = NOT_CHOSEN, .encoding = NOT_CHOSEN, .z_range_m = {NAN, NAN}};
}

OptionGroup import_options_group(ImportOptions *options, Words *echo)
{
    return (OptionGroup){"Pack options", table, options, echo};
}
