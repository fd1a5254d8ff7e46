#include "app/place_options.h"

// A place that is smaller than this is seen from the usual distance.
#define LARGE_PLACE_M 6000.0

static const Option table[] = {
    {"--look-at", OPTION_TEXT, offsetof(PlaceOptions, look_at), "LAT,LON[,RANGE_M]",
     "a good view of that ground", 0, 0},
    {"--place", OPTION_TEXT, offsetof(PlaceOptions, place), "NAME",
     "the same for a name, or for coordinates in any usual form", 0, 0},
    {0},
};

OptionGroup place_options_group(PlaceOptions *options)
{
    return (OptionGroup){"Place", table, options, NULL};
}

int32_t place_options_count(const PlaceOptions *options)
{
    return (options->look_at != NULL) + (options->place != NULL);
}

static bool read_target(const char *text, Target *target, Error *error)
{
    double numbers[3] = {0};
    const bool ranged = parse_numbers(text, ',', 3, numbers);
    if (!ranged && !parse_numbers(text, ',', 2, numbers))
        return FAIL_USAGE(error, "--look-at takes LAT,LON or LAT,LON,RANGE_M, not '%s'", text);
    if (fabs(numbers[0]) > 90 || fabs(numbers[1]) > 360)
        return FAIL_USAGE(error, "--look-at takes latitude from -90 to 90, then longitude");
    *target = (Target){{numbers[0], numbers[1]}, ranged ? numbers[2] : 0};
    return !ranged || (numbers[2] >= 1 && numbers[2] <= 1e8) ||
           FAIL_USAGE(error, "--look-at's range must be from 1 to 1e8 metres");
}

bool place_options_find(PlaceOptions *options, const TerrainRequest *request, Error *error)
{
    if (options->is_found)
        return true;
    if (!options->place)

        return !options->look_at || read_target(options->look_at, &options->target, error);
    Place place;
    if (!place_find(options->place, request, &place, error))
        return false;
    if (place.credit[0])
        listener_tell(&request->listener, "found %s at %.5f,%.5f (%s)", place.name,
                      place.place.lat_deg, place.place.lon_deg, place.credit);
    options->target = place_target(&place);
    options->is_found = true;
    return true;
}

Target place_target(const Place *place)
{
    return (Target){place->place, place->size_m > LARGE_PLACE_M ? 1.3 * place->size_m : 0};
}
