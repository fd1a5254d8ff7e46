#include "import/assemble.h"

#include "base/console.h"
#include "import/place.h"

static bool open_all(Library *library, const Words *paths, Inputs *inputs, Error *error)
{
    for (size_t i = 0; i < paths->count; i++)
        if (!library_open(library, paths->items[i], inputs, error))
            return false;
    return true;
}

// Files that are dropped on the window come in no order. Those in colour are the imagery.
static bool sort_layers(Assembly *assembly, Error *error)
{
    Inputs all = assembly->dem_inputs;
    for (size_t i = 0; i < assembly->picture_inputs.count; i++)
        LIST_PUSH(all, assembly->picture_inputs.items[i]);
    assembly->dem_inputs = (Inputs){0};
    assembly->picture_inputs.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < all.count; i++) {
        bool colour = false;
        ok = dem_is_colour_picture(all.items[i], &colour, error);
        Inputs *layer = colour ? &assembly->picture_inputs : &assembly->dem_inputs;
        LIST_PUSH(*layer, all.items[i]);
        if (ok && assembly->picture_inputs.count == all.count) {
            error_set(error, STATUS_NEEDS_HEIGHTS,
                      "%s is a colour picture; drop it together with its elevation model",
                      all.items[0]->name);
            ok = false;
        }
    }
    free(all.items);
    return ok;
}

static bool extents_meet(const Frame *a, const Frame *b)
{
    double p[4], q[4];
    frame_extent(a, p);
    frame_extent(b, q);
    return p[0] < q[2] && q[0] < p[2] && p[1] < q[3] && q[1] < p[3];
}

// The CRS for DEM files that name none: that of a file whose coordinates are like theirs.
static OGRSpatialReferenceH infer_crs(Assembly *assembly, const Input *input, bool first)
{
    const Frame *frame = &input->geo.frame;
    const Inputs *groups[2] = {&assembly->dem_inputs, &assembly->picture_inputs};
    for (size_t g = 0; g < 2; g++) {
        for (size_t i = 0; i < groups[g]->count; i++) {
            const Input *other = groups[g]->items[i];
            if (!other->own_crs || (g == 1 && !extents_meet(frame, &other->geo.frame)))
                continue;
            if (first)
                notice("%s names no CRS; taking that of %s (--crs settles it)", input->name,
                       other->name);
            return other->own_crs;
        }
    }
    if (frame_seems_degrees(frame) && !assembly->given_crs)
        assembly->given_crs = crs_parse("EPSG:4326");
    if (first)
        notice("%s names no CRS; taking its coordinates for %s (--crs settles it)", input->name,
               assembly->given_crs ? "degrees on WGS 84" : "metres, with no place on the earth");
    return assembly->given_crs;
}

static bool place_dems(Assembly *assembly, const ImportOptions *options, Error *error)
{
    if (options->crs && !(assembly->given_crs = crs_parse(options->crs)))
        return FAIL_USAGE(error, "--crs: PROJ does not know '%s'; try a code such as EPSG:2056",
                          options->crs);
    bool first_guess = true;
    for (size_t i = 0; i < assembly->dem_inputs.count; i++) {
        Input *input = assembly->dem_inputs.items[i];
        Frame *frame = &input->geo.frame;
        const double cell_m = options->cell_size_m;
        if (cell_m > 0 && assembly->dem_inputs.count > 1)
            return FAIL_USAGE(error, "--cell-size is for one heightmap; files with no "
                                     "georeferencing cannot make a mosaic");
        if (cell_m > 0) {
            const bool south_up = input->placed && frame->transform[5] > 0;
            *frame = (Frame){frame->width,
                             frame->height,
                             {0, cell_m, 0, south_up ? 0 : frame->height * cell_m, 0,
                              south_up ? cell_m : -cell_m},
                             NULL};
        } else if (options->crs) {
            frame->crs = assembly->given_crs;
        } else if (!frame->crs && input->placed) {
            frame->crs = infer_crs(assembly, input, first_guess);
            first_guess = false;
        }
    }
    return true;
}

static bool read_dems(Assembly *assembly, const ImportOptions *options, Error *error)
{
    assembly->dems = NEW(Dem, assembly->dem_inputs.count);
    for (size_t i = 0; i < assembly->dem_inputs.count; i++) {
        Input *input = assembly->dem_inputs.items[i];
        if (!dem_attach(&assembly->dems[i], input, options, error))
            return false;
        if (!input->placed && options->cell_size_m == 0)
            return FAIL(error,
                        "%s has no georeferencing; give --cell-size M, and for a grey picture "
                        "--z-range LOW,HIGH",
                        input->name);
        if (!frame_check(&input->geo.frame, options->crs != NULL, error)) {
            error_prefix(error, "%s", input->name);
            return false;
        }
        dem_convert_to(&assembly->dems[i], assembly->dems);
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

static bool read_pictures(Assembly *assembly, const ImportOptions *options, Error *error)
{
    const Frame *dem = &assembly->heights.whole.frame;
    const size_t count = assembly->picture_inputs.count;
    bool told = false;
    assembly->pictures = NEW_ZEROED(Picture, count);
    for (size_t i = 0; i < count; i++) {
        Input *input = assembly->picture_inputs.items[i];
        if (!input->placed && count > 1)
            return FAIL(error, "%s has no georeferencing, so it cannot be part of a mosaic",
                        input->name);
        if (!input->placed || (options->cell_size_m > 0 && count == 1)) {
            notice("%s has no georeferencing; draping it over the whole DEM",
                   options->cell_size_m > 0 ? "the DEM" : input->name);
            drape(&input->geo.frame, dem);
        } else if (!input->geo.frame.crs && dem->crs) {
            if (!told)
                notice("%s names no CRS; taking the DEM's", input->name);
            told = true;
            input->geo.frame.crs = dem->crs;
        }
        if (!picture_attach(&assembly->pictures[i], input, options, error))
            return false;
    }
    return pictures_stretch(assembly->pictures, count, error);
}

static bool join(Mosaic *mosaic, const Inputs *inputs, int32_t workers, Error *error)
{
    GeoRaster **rasters = NEW(GeoRaster *, inputs->count);
    for (size_t i = 0; i < inputs->count; i++)
        rasters[i] = &inputs->items[i]->geo;
    const bool ok = mosaic_create(mosaic, rasters, inputs->count, workers, error);
    free(rasters);
    return ok;
}

static bool fail_apart(const Frame *dem, const Frame *imagery, Error *error)
{
    char *first = frame_describe(dem), *second = frame_describe(imagery);
    error_set(error, STATUS_FAILED,
              "the imagery does not overlap the DEM: the DEM covers %s; the imagery covers %s",
              first, second);
    free(first);
    free(second);
    return false;
}

// The largest power of two that is no more than `ratio`.
static int32_t power_within(double ratio)
{
    return clamp_i32(floor_i32(log2(ratio) + 1e-5), -MOST_SHIFT, MOST_SHIFT);
}

// Keeps the finer raster's grid, and gives the other cells a power of two larger, but no larger
// than its own.
static bool share_grid(const Frame *dem, const Frame *imagery, Frame frames[2], int32_t *shift,
                       Error *error)
{
    Mapping there = {0}, back = {0};
    const Rect whole = {0, 0, dem->width, dem->height};
    bool ok =
        mapping_create(&there, dem, imagery, error) && mapping_create(&back, imagery, dem, error);
    double sides[2], x = dem->width / 2.0, y = dem->height / 2.0;
    const double area = ok ? mapping_scale(&there, x, y, sides) : 0;
    const Rect bounds = ok ? mapping_bounds(&there, whole) : whole;
    if (ok && (!(area > 0) || rect_is_empty(rect_overlap(
                                  bounds, (Rect){0, 0, imagery->width, imagery->height})))) {
        ok = fail_apart(dem, imagery, error);
    } else if (ok && area > 1.001) {
        *shift = power_within(fmin(sides[0], sides[1]));
        frames[LAYER_HEIGHT] = frame_part(imagery, bounds, *shift);
        frames[LAYER_IMAGERY] = frame_part(imagery, bounds, 0);
    } else if (ok) {
        mapping_apply(&there, 1, &x, &y);
        mapping_scale(&back, x, y, sides);
        *shift = -power_within(fmin(sides[0], sides[1]));
        frames[LAYER_HEIGHT] = *dem;
        frames[LAYER_IMAGERY] = frame_part(dem, whole, -*shift);
    }
    mapping_destroy(&there);
    mapping_destroy(&back);
    return ok;
}

static bool add_imagery(Assembly *assembly, const ImportOptions *options, PackInput *input,
                        Manifest *manifest, Frame *heights, Error *error)
{
    const GeoRaster *dem = &assembly->heights.whole, *imagery = &assembly->imagery.whole;
    Frame frames[2];
    if (!read_pictures(assembly, options, error) ||
        !join(&assembly->imagery, &assembly->picture_inputs, input->threads, error) ||
        !share_grid(&dem->frame, &imagery->frame, frames, &manifest->info.shift, error))
        return false;
    // The shared grid is rounded outwards; the DEM's margin keeps that from adding a rim of voids.
    Resampler **resamplers = assembly->resamplers;
    if (!(resamplers[0] = resampler_create(dem, &frames[LAYER_HEIGHT], 1, input->threads, error)) ||
        !(resamplers[1] =
              resampler_create(imagery, &frames[LAYER_IMAGERY], 0, input->threads, error)))
        return false;
    *heights = frames[LAYER_HEIGHT];
    input->heights = resampler_raster(resamplers[0]);
    input->imagery = resampler_raster(resamplers[1]);
    resampler_origin(resamplers[1], input->imagery_origin);
    return !rect_is_empty(input->imagery.occupied) ||
           fail_apart(&dem->frame, &imagery->frame, error);
}

bool assemble(Assembly *assembly, const Words *dem_paths, const ImportOptions *options,
              PackInput *input, Manifest *manifest, Frame *heights, Error *error)
{
    assembly->library = library_create(input->threads);
    if (!open_all(assembly->library, dem_paths, &assembly->dem_inputs, error) ||
        !open_all(assembly->library, &options->imagery, &assembly->picture_inputs, error) ||
        (options->sort_layers && !sort_layers(assembly, error)) ||
        !place_dems(assembly, options, error) || !read_dems(assembly, options, error) ||
        !join(&assembly->heights, &assembly->dem_inputs, input->threads, error))
        return false;
    *heights = assembly->heights.whole.frame;
    input->heights = assembly->heights.whole.raster;
    input->unit_m = assembly->dems->unit_m;
    input->zero_m = assembly->dems->zero_m;
    return assembly->picture_inputs.count == 0 ||
           add_imagery(assembly, options, input, manifest, heights, error);
}

void assembly_destroy(Assembly *assembly)
{
    resampler_destroy(assembly->resamplers[0]);
    resampler_destroy(assembly->resamplers[1]);
    mosaic_destroy(&assembly->heights);
    mosaic_destroy(&assembly->imagery);
    for (size_t i = 0; assembly->pictures && i < assembly->picture_inputs.count; i++)
        picture_release(&assembly->pictures[i]);
    free(assembly->pictures);
    free(assembly->dems);
    free(assembly->dem_inputs.items);
    free(assembly->picture_inputs.items);
    OSRRelease(assembly->given_crs);
    if (assembly->library)
        library_destroy(assembly->library);
}
