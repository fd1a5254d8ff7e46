#include "import/georeference.h"

#include "base/console.h"

static double cell_side(const Frame *frame)
{
    return hypot(frame->transform[1], frame->transform[4]);
}

// `unit` is the degrees in one of the frame's units. Nodes overhang by half a cell.
static bool fits_degrees(const Frame *frame, double unit)
{
    double e[4];
    frame_extent(frame, e);
    const double slack = hypot(frame->transform[2], frame->transform[5]), most_lon = 720 / unit;
    return e[0] >= -most_lon && e[2] <= most_lon && e[1] >= -90 / unit - slack &&
           e[3] <= 90 / unit + slack;
}

// Coarse cells could as well be metres, unless they cover a globe.
static bool seems_degrees(const Frame *frame)
{
    double e[4];
    frame_extent(frame, e);
    const double cell = cell_side(frame);
    return fits_degrees(frame, 1) && fmax(-e[0], e[2]) <= 361 &&
           (cell < 0.02 || (fabs(e[2] - e[0] - 360) < 1.1 * cell && e[1] < 0 && e[3] > 0));
}

// Whether the frame's centre has a place, and if `strict`, one near where the CRS is meant for.
static bool check_centre(const Frame *frame, bool strict, bool *plausible, Error *error)
{
    const Frame globe = frame_of_degrees(frame->crs);
    Mapping there = {0}, back = {0};
    const bool ok =
        mapping_create(&there, frame, &globe, error) && mapping_create(&back, &globe, frame, error);
    double x = frame->width / 2.0, y = frame->height / 2.0, west, south, east, north;
    if (ok) {
        mapping_apply(&there, 1, &x, &y);
        const double lon = x, lat = y;
        mapping_apply(&back, 1, &x, &y);
        x = mapping_unwrap(&back, x, frame->width / 2.0);
        *plausible =
            hypot(x - frame->width / 2.0, y - frame->height / 2.0) < 1 + 10 / cell_side(frame);
        if (strict && OSRGetAreaOfUse(frame->crs->reference, &west, &south, &east, &north, NULL) &&
            west > -1000) {
            const double span = east >= west ? east - west : east - west + 360, margin = 20;
            *plausible =
                *plausible && lat > south - margin && lat < north + margin &&
                (fabs(remainder(lon - west - span / 2, 360)) - span / 2) * cos(radians(lat)) <
                    margin;
        }
    }
    mapping_destroy(&there);
    mapping_destroy(&back);
    return ok;
}

// Fails if the coordinates cannot belong to the CRS. One that the user `chose` is doubted less.
static bool frame_check(const Frame *frame, bool chosen, Error *error)
{
    const double *t = frame->transform;
    if (!isnormal(t[1] * t[5] - t[2] * t[4]) || !isfinite(t[0] + t[3]))
        return FAIL(error, "its cells have no size; give --cell-size");
    bool plausible = true;
    if (!frame->crs || frame->crs->kind == CRS_LOCAL)
        return true;
    if (frame->crs->kind == CRS_GEOGRAPHIC)
        plausible = fits_degrees(frame, frame->crs->unit);
    else if (seems_degrees(frame) && (!chosen || cell_side(frame) < 0.001))
        plausible = false;
    else if (!check_centre(frame, !chosen, &plausible, error))
        return false;
    if (plausible)
        return true;
    char *extent = frame_describe(frame);
    error_set(error, STATUS_FAILED,
              "its coordinates cannot belong to its CRS (%s); give the right one with --crs",
              extent);
    free(extent);
    return false;
}

static bool extents_meet(const Frame *a, const Frame *b)
{
    double p[4], q[4];
    frame_extent(a, p);
    frame_extent(b, q);
    return p[0] < q[2] && q[0] < p[2] && p[1] < q[3] && q[1] < p[3];
}

// The CRS for DEM files that name none: that of a file whose coordinates are like theirs.
static void infer_crs(Atlas *atlas, const Inputs *const groups[2], Input *input, bool first)
{
    Frame *frame = &input->geo.frame;
    for (size_t g = 0; g < 2; g++) {
        for (size_t i = 0; i < groups[g]->count; i++) {
            const Input *other = groups[g]->items[i];
            if (!other->own_crs || (g == 1 && !extents_meet(frame, &other->geo.frame)))
                continue;
            if (first)
                notice("%s names no CRS; taking that of %s (--crs settles it)", input->name,
                       other->name);
            frame->crs = other->own_crs;
            if (g == 0 && input->vertical.unit_m == 0)
                input->vertical = other->vertical;
            return;
        }
    }
    const Crs *guessed = groups[0]->items[0]->geo.frame.crs;
    frame->crs = guessed || !seems_degrees(frame) ? guessed : atlas_globe(atlas, WGS84);
    if (first)
        notice("%s names no CRS; taking its coordinates for %s (--crs settles it)", input->name,
               frame->crs ? "degrees on WGS 84" : "metres, with no place on the earth");
}

static void give_cell_size(Input *input, double cell_m)
{
    Frame *frame = &input->geo.frame;
    const bool south_up = input->placed && frame->transform[5] > 0;
    *frame = (Frame){
        frame->width,
        frame->height,
        {0, cell_m, 0, south_up ? 0 : frame->height * cell_m, 0, south_up ? cell_m : -cell_m},
        NULL};
}

void georeference_choose_shifts(Atlas *atlas, const Frame *const *frames, size_t frame_count)
{
    enum { MOST_FILES = 16, POINTS = 5 };
    LatLon places[1 + MOST_FILES * POINTS];
    size_t count = 1;
    Vec3 sum = {0, 0, 0};
    const size_t files = min_size(frame_count, MOST_FILES);
    for (size_t i = 0; i < files; i++) {
        const Frame *frame = frames[files > 1 ? i * (frame_count - 1) / (files - 1) : 0];
        if (!frame->crs || !frame->crs->globe)
            continue;
        const Frame globe = frame_of_degrees(frame->crs);
        const double right = frame->width, bottom = frame->height;
        double x[POINTS] = {right / 2, 0, right, 0, right},
               y[POINTS] = {bottom / 2, 0, 0, bottom, bottom};
        Mapping mapping;
        Error error;
        const bool ok = mapping_create(&mapping, frame, &globe, &error);
        if (ok)
            mapping_apply(&mapping, POINTS, x, y);
        mapping_destroy(&mapping);
        for (size_t k = 0; ok && k < POINTS; k++)
            if (fabs(y[k]) <= 90)
                places[count++] = (LatLon){y[k], x[k]};
        sum = ok && fabs(y[0]) <= 90 ? vec3_add(sum, up_at((LatLon){y[0], x[0]})) : sum;
    }
    places[0] = lat_lon_of(sum);
    if (count > 1)
        atlas_choose_operations(atlas, places, count);
}

bool georeference_dems(Atlas *atlas, const Inputs *dems, const Inputs *pictures,
                       const ImportOptions *options, Error *error)
{
    VerticalAxis vertical = {0};
    const Crs *given = options->crs ? atlas_parse(atlas, options->crs, &vertical) : NULL;
    if (options->crs && !given)
        return FAIL_USAGE(error, "--crs: PROJ does not know '%s'; try a code such as EPSG:2056",
                          options->crs);
    if (options->cell_size_m > 0 && dems->count > 1)
        return FAIL_USAGE(error, "--cell-size is for one heightmap; files with no "
                                 "georeferencing cannot make a mosaic");
    bool first_guess = true;
    const Frame **frames = NEW(const Frame *, dems->count);
    for (size_t i = 0; i < dems->count; i++) {
        Input *input = dems->items[i];
        input->given_vertical = vertical;
        if (given)
            input->geo.frame.crs = input->own_crs = given;
        if (options->cell_size_m > 0) {
            give_cell_size(input, options->cell_size_m);
        } else if (!input->geo.frame.crs && input->placed) {
            infer_crs(atlas, (const Inputs *const[]){dems, pictures}, input, first_guess);
            first_guess = false;
        }
        frame_close_turn(&input->geo.frame);
        frames[i] = &input->geo.frame;
    }
    georeference_choose_shifts(atlas, frames, dems->count);
    free(frames);
    return true;
}

bool georeference_check(const Input *dem, const ImportOptions *options, Error *error)
{
    if (!dem->placed && options->cell_size_m == 0)
        return FAIL(error,
                    "%s has no georeferencing; give --cell-size M, and for a grey picture "
                    "--z-range LOW,HIGH",
                    dem->name);
    if (frame_check(&dem->geo.frame, options->crs != NULL, error))
        return true;
    error_prefix(error, "%s", dem->name);
    return false;
}

bool georeference_photos(Atlas *atlas, const Inputs *photos, const ImportOptions *options,
                         Error *error)
{
    bool has_crs = options->crs || seems_degrees(&photos->items[0]->geo.frame);
    for (size_t i = 0; i < photos->count; i++) {
        has_crs = has_crs || photos->items[i]->own_crs;
        if (!photos->items[i]->placed)
            return FAIL(error,
                        "%s has no georeferencing, so it has no place on web tiles; give it a "
                        "world file, or a DEM to lie on",
                        photos->items[i]->name);
    }
    if (!has_crs)
        return FAIL(error, "%s names no CRS; give it with --crs", photos->items[0]->name);
    if (!georeference_dems(atlas, photos, &(Inputs){0}, options, error))
        return false;
    for (size_t i = 0; i < photos->count; i++) {
        const Input *photo = photos->items[i];
        const Crs *crs = photo->geo.frame.crs;
        if (!crs || !crs->globe || !body_is_earth(input_body(photo)))
            return FAIL(error, "%s has no place on the earth; --crs gives it one", photo->name);
        if (!georeference_check(photo, options, error))
            return false;
    }
    return true;
}

// Stretches a picture over the whole DEM, with its top to the north even if the DEM is stored
// south-up.
static void drape(Frame *picture, const Frame *dem)
{
    const double *t = dem->transform, across = (double)dem->width / picture->width;
    const bool flip = t[1] * t[5] - t[2] * t[4] > 0;
    const double top = flip ? dem->height : 0,
                 down = (flip ? -1.0 : 1.0) * dem->height / picture->height;
    *picture = (Frame){picture->width,
                       picture->height,
                       {t[0] + top * t[2], t[1] * across, t[2] * down, t[3] + top * t[5],
                        t[4] * across, t[5] * down},
                       dem->crs};
}

// Pictures of a whole body start at longitude -180 by custom, wherever the DEM does. One that is
// twice as wide as it is high runs from pole to pole.
static bool drape_round(Frame *picture, const Frame *dem, Error *error)
{
    if (abs(picture->width - 2 * picture->height) <= 2) {
        *picture = (Frame){picture->width,
                           picture->height,
                           {-180, 360.0 / picture->width, 0, 90, 0, -180.0 / picture->height},
                           dem->crs->globe};
        return true;
    }
    drape(picture, dem);
    const Frame globe = frame_of_degrees(dem->crs);
    Mapping mapping;
    const bool ok = mapping_create(&mapping, &globe, picture, error);
    double x = -180, y = 0;
    if (ok)
        mapping_apply(&mapping, 1, &x, &y);
    mapping_destroy(&mapping);
    picture->transform[0] += remainder(x, picture->width) * picture->transform[1];
    return ok;
}

bool georeference_pictures(const Inputs *pictures, const Frame *dem, const ImportOptions *options,
                           Error *error)
{
    bool told = false;
    for (size_t i = 0; i < pictures->count; i++) {
        Input *input = pictures->items[i];
        Frame *frame = &input->geo.frame;
        if (!input->placed && pictures->count > 1)
            return FAIL(error, "%s has no georeferencing, so it cannot be part of a mosaic",
                        input->name);
        if (!input->placed && frame_wraps(dem)) {
            notice("%s has no georeferencing; draping it round the globe from longitude -180",
                   input->name);
            return drape_round(frame, dem, error);
        }
        if (!input->placed || (options->cell_size_m > 0 && pictures->count == 1)) {
            notice("%s has no georeferencing; draping it over the whole DEM",
                   options->cell_size_m > 0 ? "the DEM" : input->name);
            drape(frame, dem);
        } else if (!frame->crs && dem->crs) {
            if (!told)
                notice("%s names no CRS; taking the DEM's", input->name);
            told = true;
            frame->crs = dem->crs;
        }
        frame_close_turn(frame);
    }
    return true;
}
