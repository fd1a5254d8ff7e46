#include "locate/area_options.h"

#include <math.h>

static const Option table[] = {
    {"--bounds", OPTION_REAL, offsetof(AreaOptions, bounds), "W,S,E,N",
     "read only this ground, in degrees", -360, 360},
    {"--zoom", OPTION_WHOLE, offsetof(AreaOptions, zoom), "Z",
     "the finest zoom to read, of tiles or of a raster", 0, 30},
    {"--offline", OPTION_FLAG, offsetof(AreaOptions, offline), NULL,
     "use only the tiles that are cached", 0, 0},
    {0},
};

OptionGroup area_options_group(AreaOptions *options, Words *echo)
{
    *options = (AreaOptions){.bounds = {NAN, NAN, NAN, NAN}, .zoom = NOT_CHOSEN};
    return (OptionGroup){"Part of a larger source", table, options, echo};
}

bool area_has_bounds(const AreaOptions *options)
{
    return !isnan(options->bounds[0]);
}

bool area_options_check(const AreaOptions *options, Error *error)
{
    const double *b = options->bounds;
    return !area_has_bounds(options) ||
           (b[1] >= -90 && b[1] < b[3] && b[3] <= 90 && b[0] != b[2] && b[2] - b[0] <= 360 &&
            b[2] - b[0] > -360) ||
           FAIL_USAGE(error,
                      "--bounds takes W,S,E,N in degrees, with S below N and W apart from E");
}
