#include "app/view_options.h"

#include "base/files.h"
#include "engine/overview.h"

#define FIELD(name) offsetof(ViewOptions, name)

static const Option stitching_table[] = {
    {"--method", OPTION_CHOICE, offsetof(StitchingOptions, method), "none|replicate|1|2",
     "how levels are joined (2)", 0, 0},
    {"--profile", OPTION_CHOICE, offsetof(StitchingOptions, profile), "linear|gaussian|cosine",
     "the shape of the taper (linear)", 0, 0},
    {"--taper", OPTION_REAL, offsetof(StitchingOptions, taper), "A,B",
     "where it starts and ends, from tile centre 0 to edge 1 (0.5,1; stitch: 0.625,1)", 0, 1},
    {0},
};

static const Option view_table[] = {
    {"--camera", OPTION_REAL, FIELD(camera), "LAT,LON,ALT,HEADING,PITCH",
     "degrees and metres (an overview)", -1e8, 1e8},
    {"--camera-xy", OPTION_REAL, FIELD(camera_xy), "X,Y,ALT,HEADING,PITCH",
     "the same in the terrain's own coordinates", -1e9, 1e9},
    {"--flight", OPTION_TEXT, FIELD(flight), "FILE",
     "CSV of time,lat,lon,alt,heading,pitch (or x,y)", 0, 0},
    {"--time", OPTION_REAL, FIELD(time_s), "S", "where in the flight to start", 0, 0},
    {"--follow", OPTION_FLAG, FIELD(follow), NULL, "fly along the track", 0, 0},
    {"--duration", OPTION_REAL, FIELD(duration_s), "S",
     "how long that, or a whole film, takes (by the track's length)", 0.1, 1e6},
    {"--size", OPTION_WHOLE, FIELD(size), "WxH", "pixels (1280x720)", 1, 16384},
    {"--fov", OPTION_REAL, FIELD(fov_deg), "DEG", "horizontal field of view (60)", 0.1, 170},
    {"--tolerance", OPTION_REAL, FIELD(tolerance), "F",
     "multiplies the error bound; larger is coarser (1)", 0.01, 1000},
    {"--levels", OPTION_WHOLE, FIELD(levels), "H,M,L",
     "force these levels on the centre, sides and corners", 0, MOST_LEVELS},
    {"--texture-policy", OPTION_CHOICE, FIELD(texture_policy), "acuity|importance",
     "how imagery resolution is chosen (acuity)", 0, 0},
    {"--texture-table", OPTION_TEXT, FIELD(texture_table), "ROW/ROW/ROW/ROW",
     "for importance: reductions by class and level (1,1,2,2/2,4,8,8/8,8,8,8/2,4,8,8)", 0, 0},
    {"--occlusion", OPTION_CHOICE, FIELD(occlusion), "on|off",
     "skip ground that other ground hides (on)", 0, 0},
    {"--unlit", OPTION_FLAG, FIELD(unlit), NULL, "colours as stored: no light, no haze", 0, 0},
    {"--shadows", OPTION_FLAG, FIELD(shadows), NULL, "let the ground cast shadows", 0, 0},
    {"--background", OPTION_TEXT, FIELD(background), "RRGGBB", "a flat colour instead of the sky",
     0, 0},
    {"--wireframe", OPTION_FLAG, FIELD(wireframe), NULL, "draw the triangles' edges", 0, 0},
    {"--show-levels", OPTION_FLAG, FIELD(show_levels), NULL,
     "tint by level and outline every window's tiles", 0, 0},
    {"--show-classes", OPTION_FLAG, FIELD(show_classes), NULL, "tint by the imagery's class", 0, 0},
    {"--magnifier", OPTION_FLAG, FIELD(magnifier), NULL,
     "a finer mesh round the cursor or the line of sight", 0, 0},
    FOCUS_OPTION(FIELD(focus)),
    {"--criterion", OPTION_CHOICE, FIELD(criterion), "error|wavelet",
     "what splits a cell of the mesh, and what the magnifier weights (error)", 0, 0},
    {"--exaggerate", OPTION_REAL, FIELD(exaggeration), "F",
     "multiplies heights, and the camera's altitude with them (1)", 0.01, 1000},
    {"--sun", OPTION_REAL, FIELD(sun_deg), "AZIMUTH,ELEVATION", "degrees", -360, 360},
    {"--memory", OPTION_REAL, FIELD(memory_mb), "MB",
     "for decoded blocks and patches (88, more for large pictures)", 1, 1e6},
    {"--threads", OPTION_WHOLE, FIELD(threads), "N", "workers (one for each core)", 1, 256},
    {"--simd", OPTION_CHOICE, FIELD(simd), "auto|off", "vector kernels (auto)", 0, 0},
    {0},
};

OptionGroup stitching_options_group(StitchingOptions *options)
{
    const Stitching usual = DEFAULT_STITCHING;
    *options = (StitchingOptions){
        (int32_t)usual.method, (int32_t)usual.profile, {usual.taper[0], usual.taper[1]}};
    return (OptionGroup){"Stitching", stitching_table, options, NULL};
}

OptionGroup view_options_group(ViewOptions *options)
{
    options->camera[0] = options->camera_xy[0] = options->time_s = options->sun_deg[0] =
        options->focus[0] = NAN;
    options->levels[0] = NOT_CHOSEN;
    options->size[0] = DEFAULT_LENS.width;
    options->size[1] = DEFAULT_LENS.height;
    options->fov_deg = DEFAULT_LENS.fov_deg;
    options->tolerance = options->exaggeration = 1;
    return (OptionGroup){"View options", view_table, options, NULL};
}

bool stitching_from_options(const StitchingOptions *options, Stitching *stitching, Error *error)
{
    *stitching = (Stitching){
        (Method)options->method, (Profile)options->profile, {options->taper[0], options->taper[1]}};
    return options->taper[0] < options->taper[1] ||
           FAIL_USAGE(error, "--taper takes A,B with A below B");
}

bool focus_from_option(const double values[5], Focus *focus, Error *error)
{
    *focus = isnan(values[0]) ? (Focus){0}
                              : (Focus){values[0], values[1], values[2], values[3], values[4]};
    return isnan(values[0]) || (values[2] > 0 && values[3] > 0) ||
           FAIL_USAGE(error, "--focus needs SIGMA_X and SIGMA_Y above 0");
}

bool levels_check(const int32_t levels[3], Error *error)
{
    return (levels[0] <= levels[1] && levels[1] <= levels[2]) ||
           FAIL_USAGE(error, "--levels takes H,M,L from finest to coarsest, such as 0,2,3");
}

const char *method_name(Method method)
{
    return (const char *[]){"none", "replicate", "1", "2"}[method];
}

const char *profile_name(Profile profile)
{
    return (const char *[]){"linear", "gaussian", "cosine"}[profile];
}

static bool read_background(const char *text, DrawStyle *style, Error *error)
{
    const char *digits = text + (text[0] == '#');
    if (strlen(digits) != 6 || strspn(digits, "0123456789abcdefABCDEF") != 6)
        return FAIL_USAGE(error, "--background takes six hex digits, such as ff00ff, not '%s'",
                          text);
    const unsigned long value = strtoul(digits, NULL, 16);
    style->flat_background = true;
    for (int32_t c = 0; c < 3; c++)
        style->background[c] = (uint8_t)(value >> (16 - 8 * c));
    return true;
}

static bool read_resolutions(const ViewOptions *options, ResolutionTable *table, Error *error)
{
    *table = PAPERS_RESOLUTIONS;
    if (!options->texture_table)
        return true;
    char *text = text_format("%s", options->texture_table), *rest = text;
    bool ok = true;
    for (int32_t kind = 0; ok && kind < CLASS_COUNT - 1; kind++) {
        double row[IMPORTANCE_LEVELS];
        ok = rest && parse_numbers(strsep(&rest, "/"), ',', IMPORTANCE_LEVELS, row);
        for (int32_t level = 0; ok && level < IMPORTANCE_LEVELS; level++)
            if ((ok = row[level] == 1 || row[level] == 2 || row[level] == 4 || row[level] == 8))
                table->reductions[kind][level] = (uint8_t)ilogb(row[level]);
    }
    ok = ok && !rest;
    free(text);
    if (!ok)
        return FAIL_USAGE(error, "--texture-table takes four rows of four reductions, each 1, 2, 4 "
                                 "or 8, such as 1,1,2,2/2,4,8,8/8,8,8,8/2,4,8,8");
    return options->texture_policy == 1 ||
           FAIL_USAGE(error, "--texture-table needs --texture-policy importance");
}

static bool check_camera(const ViewOptions *options, Error *error)
{
    const bool by_place = !isnan(options->camera[0]), by_xy = !isnan(options->camera_xy[0]);
    if (by_place + by_xy + (options->flight != NULL) + options->follow +
            place_options_count(&options->place) >
        1)
        return FAIL_USAGE(
            error,
            "give only one of --camera, --camera-xy, --look-at, --place, --flight and --follow");
    if (!isnan(options->time_s) && !options->flight && !options->follow &&
        options->replays != REPLAY_FILM)
        return FAIL_USAGE(error, "--time needs --flight or --follow");
    if (options->follow ? !options->tracks.paths.count
                        : options->duration_s > 0 && !options->replays)
        return FAIL_USAGE(error, options->follow ? "--follow needs --track FILE"
                                                 : "--duration needs --follow");
    if (by_place && (fabs(options->camera[0]) > 90 || fabs(options->camera[1]) > 360))
        return FAIL_USAGE(error, "--camera takes latitude from -90 to 90, then longitude; for "
                                 "projected coordinates use --camera-xy");
    if ((by_place || by_xy) && fabs((by_place ? options->camera : options->camera_xy)[4]) > 90)
        return FAIL_USAGE(error, "the camera's pitch must be from -90 to 90");
    return isnan(options->sun_deg[0]) || fabs(options->sun_deg[1]) <= 90 ||
           FAIL_USAGE(error, "the sun's elevation must be from -90 to 90");
}

bool view_setup_begin(const ViewOptions *options, ViewSetup *setup, Error *error)
{
    *setup = (ViewSetup){.lens = {options->size[0], options->size[1], options->fov_deg},
                         .settings = {.tolerance = options->tolerance,
                                      .exaggeration = options->exaggeration,
                                      .unlit = options->unlit,
                                      .shadows = options->shadows,
                                      .show_classes = options->show_classes,
                                      .show_contours = options->maps.contours_m > 0,
                                      .show_slope = options->maps.shade == 1,
                                      .by_importance = options->texture_policy == 1,
                                      .magnifier = options->magnifier,
                                      .wavelet_criterion = options->criterion == 1,
                                      .occlusion = options->occlusion == 0,
                                      .show_levels = options->show_levels,
                                      .force_levels = options->levels[0] != NOT_CHOSEN,
                                      .levels = {0, 2, 3}},
                         .daylight.dated = options->maps.date != NULL,
                         .style.wireframe = options->wireframe,
                         .renderer = options->renderer,
                         .streamer = {.threads = options->threads,
                                      .memory_bytes = (size_t)(options->memory_mb * (1 << 20)),
                                      .plain_c = options->simd == 1}};
    setup->renderer.threads = setup->streamer.threads;
    setup->renderer.plain_c = setup->streamer.plain_c;
    if (setup->settings.force_levels)
        memcpy(setup->settings.levels, options->levels, sizeof options->levels);
    if (options->maps.date && !isnan(options->sun_deg[0]))
        return FAIL_USAGE(error, "give --date or --sun, not both");
    return check_camera(options, error) &&
           map_options_time(&options->maps, &setup->daylight.time_s, error) &&
           read_resolutions(options, &setup->settings.resolutions, error) &&
           focus_from_option(options->focus, &setup->settings.focus, error) &&
           levels_check(setup->settings.levels, error) &&
           stitching_from_options(&options->stitching, &setup->settings.stitching, error) &&
           (!options->background || read_background(options->background, &setup->style, error));
}

static double density_of(const ViewSetup *setup)
{
    return max_i32(setup->renderer.supersample, 1);
}

static bool start_flight(const ViewOptions *options, const Source *source, ViewSetup *setup,
                         Error *error)
{
    if (!options->flight)
        setup->flight = tracks_direct(setup->tracks, setup->lens, density_of(setup),
                                      setup->settings.exaggeration, options->duration_s,
                                      options->replays != REPLAY_NONE);
    else if (!flight_read(options->flight, &source_subject(source)->info->grid, &setup->flight,
                          error))
        return false;
    const double first_s = setup->flight.items[0].time_s,
                 last_s = setup->flight.items[setup->flight.count - 1].time_s;
    setup->start_s = isnan(options->time_s) ? first_s : options->time_s;
    setup->pose = flight_pose(&setup->flight, setup->start_s);
    return (setup->start_s >= first_s && setup->start_s <= last_s) ||
           FAIL_USAGE(error, "--time %g is outside %s, which runs from %g to %g s", options->time_s,
                      options->flight ? options->flight : "the flight", first_s, last_s);
}

static bool find_pose(const ViewOptions *options, const Source *source, ViewSetup *setup,
                      Error *error)
{
    const Grid *grid = &source_subject(source)->info->grid;
    const double *place = options->camera, *xy = options->camera_xy;
    if (setup->tracks && !tracks_lay(setup->tracks, source, &options->tracks, error))
        return false;
    if (options->flight || options->follow)
        return start_flight(options, source, setup, error);
    if (place_options_count(&options->place))
        return look_at_pose(source, options->place.target, setup->settings.exaggeration,
                            &setup->pose, error);
    if (!isnan(place[0]))
        setup->pose = (Pose){{place[0], place[1]}, place[2], place[3], place[4]};
    else if (!isnan(xy[0]))
        setup->pose = (Pose){lat_lon_of(grid_up(grid, grid_from_crs(grid, xy[0], xy[1]))), xy[2],
                             xy[3], xy[4]};
    else if (options->replays == REPLAY_FILM)
        return start_flight(options, source, setup, error);
    else if (setup->tracks)
        setup->pose = tracks_overview(setup->tracks, setup->lens, density_of(setup),
                                      setup->settings.exaggeration);
    else
        return overview_find(source, setup->lens, setup->settings.exaggeration, &setup->pose,
                             error);
    return true;
}

bool view_setup_finish(const ViewOptions *options, const Source *source, ViewSetup *setup,
                       Error *error)
{
    if (!find_pose(options, source, setup, error))
        return false;
    if (isnan(options->sun_deg[0]))
        overview_sun(source, setup->pose, setup->settings.sun_deg);
    else
        memcpy(setup->settings.sun_deg, options->sun_deg, sizeof options->sun_deg);
    return true;
}

LatLon view_setup_place(const ViewOptions *options, const ViewSetup *setup)
{
    if (place_options_count(&options->place))
        return options->place.target.place;
    if (setup->tracks)
        return setup->tracks->logs.items[0].points.items[0].place;
    LatLon place = {options->camera[0], options->camera[1]};
    Flight flight = {0};
    Error ignored;
    if (options->flight && is_regular_file(options->flight) &&
        flight_read(options->flight, NULL, &flight, &ignored))
        place = flight.items[0].pose.place;
    free(flight.items);
    return place;
}

void view_setup_clear(ViewSetup *setup)
{
    free(setup->flight.items);
    tracks_free(setup->tracks);
    maps_free(&setup->maps);
    setup->flight = (Flight){0};
    setup->tracks = NULL;
}
