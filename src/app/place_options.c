#include "app/place_options.h"

static const Option table[] = {
    {"--look-at", OPTION_TEXT, offsetof(PlaceOptions, look_at), "LAT,LON[,RANGE_M]",
     "a good view of that ground", 0, 0},
    {0},
};

OptionGroup place_options_group(PlaceOptions *options)
{
    return (OptionGroup){"Place", table, options, NULL};
}

int32_t place_options_count(const PlaceOptions *options)
{
    return options->look_at != NULL;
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

bool place_options_check(const PlaceOptions *options, Error *error)
{
    Target target;
    return !options->look_at || read_target(options->look_at, &target, error);
}

bool place_options_pose(const PlaceOptions *options, const Source *source, double exaggeration,
                        Pose *pose, Error *error)
{
    Target target;
    return read_target(options->look_at, &target, error) &&
           look_at_pose(source, target, exaggeration, pose, error);
}
