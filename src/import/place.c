#include "import/place.h"

#include <cpl_vsi.h>
#include <gdal.h>

// Patches are culled by their corners, which needs ground that is less than a hemisphere.
#define WIDEST_DEG 100

OGRSpatialReferenceH crs_parse(const char *text)
{
    OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
    // A URL would have GDAL go to the network.
    if (strstr(text, "://") != text + 4 && strstr(text, "://") != text + 5 &&
        OSRSetFromUserInput(crs, text) == OGRERR_NONE &&
        (OSRIsGeographic(crs) || OSRIsProjected(crs))) {
        OSRStripVertical(crs);
        OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
        return crs;
    }
    OSRRelease(crs);
    return NULL;
}

static double cell_side(const Frame *frame)
{
    return hypot(frame->transform[1], frame->transform[4]);
}

static bool fits_degrees(const Frame *frame)
{
    double e[4];
    frame_extent(frame, e);
    const double slack = hypot(frame->transform[2], frame->transform[5]);
    return e[0] >= -361 && e[2] <= 361 && e[1] >= -90 - slack && e[3] <= 90 + slack;
}

bool frame_seems_degrees(const Frame *frame)
{
    return fits_degrees(frame) && cell_side(frame) < 0.02;
}

// A frame whose "pixels" are longitude and latitude.
static Frame degrees_frame(OGRSpatialReferenceH wgs84)
{
    return (Frame){0, 0, {0, 1, 0, 0, 0, 1}, wgs84};
}

// Whether the frame's centre has a place, and if `strict`, one near where the CRS is meant for.
static bool check_centre(const Frame *frame, bool strict, bool *plausible, Error *error)
{
    OGRSpatialReferenceH wgs84 = crs_parse("EPSG:4326");
    const Frame globe = degrees_frame(wgs84);
    Mapping there = {0}, back = {0};
    const bool ok =
        mapping_create(&there, frame, &globe, error) && mapping_create(&back, &globe, frame, error);
    double x = frame->width / 2.0, y = frame->height / 2.0, west, south, east, north;
    if (ok) {
        mapping_apply(&there, 1, &x, &y);
        const double lon = x, lat = y;
        mapping_apply(&back, 1, &x, &y);
        *plausible =
            hypot(x - frame->width / 2.0, y - frame->height / 2.0) < 1 + 10 / cell_side(frame);
        if (strict && OSRGetAreaOfUse(frame->crs, &west, &south, &east, &north, NULL) &&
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
    OSRRelease(wgs84);
    return ok;
}

bool frame_check(const Frame *frame, bool chosen, Error *error)
{
    const double *t = frame->transform;
    if (!isnormal(t[1] * t[5] - t[2] * t[4]) || !isfinite(t[0] + t[3]))
        return FAIL(error, "its cells have no size; give --cell-size");
    bool plausible = true;
    if (frame->crs && OSRIsGeographic(frame->crs))
        plausible = fits_degrees(frame);
    else if (frame->crs && frame_seems_degrees(frame) && (!chosen || cell_side(frame) < 0.001))
        plausible = false;
    else if (frame->crs && !check_centre(frame, !chosen, &plausible, error))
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

static bool find_places(const Mapping *mapping, const Grid *grid, LatLon *places)
{
    const int32_t count = grid->order * grid->order;
    double x[MOST_GRID_ORDER * MOST_GRID_ORDER], y[MOST_GRID_ORDER * MOST_GRID_ORDER];
    for (int32_t i = 0; i < count; i++) {
        x[i] = grid_lattice_point(grid, i).x + 0.5;
        y[i] = grid_lattice_point(grid, i).y + 0.5;
    }
    mapping_apply(mapping, count, x, y);
    for (int32_t i = 0; i < count; i++) {
        if (isnan(x[i] + y[i]))
            return false;
        places[i] = (LatLon){y[i], x[i]};
    }
    return true;
}

// Takes the lowest order that comes within a millimetre of PROJ on the finest lattice. A datum
// shift read from a grid is not smooth, and then the best order serves.
static bool fit_lattice(const Mapping *mapping, Manifest *manifest, Error *error)
{
    Grid *grid = &manifest->info.grid, finest = *grid;
    LatLon truth[MOST_GRID_ORDER * MOST_GRID_ORDER];
    finest.order = MOST_GRID_ORDER;
    if (!find_places(mapping, &finest, truth))
        return FAIL(error,
                    "part of the DEM lies outside what its CRS can place; crop it, or check --crs");
    const Vec3 centre = up_at(truth[(MOST_GRID_ORDER + 1) * MOST_GRID_ORDER / 2]);
    for (size_t i = 0; i < COUNT_OF(truth); i++)
        if (vec3_dot(up_at(truth[i]), centre) < cos(radians(WIDEST_DEG / 2.0)))
            return FAIL(error,
                        "the DEM spans more than %d degrees of the earth, which is the limit; crop "
                        "it with gdal_translate -projwin",
                        WIDEST_DEG);
    int32_t best = 3;
    double best_m = INFINITY;
    for (grid->order = 3; grid->order < MOST_GRID_ORDER && best_m > 1e-3; grid->order++) {
        if (!find_places(mapping, grid, manifest->lattice))
            continue;
        grid_fit(grid, manifest->lattice);
        double worst_m = 0;
        for (int32_t i = 0; i < (int32_t)COUNT_OF(truth); i++)
            worst_m = fmax(worst_m, EARTH_RADIUS_M *
                                        vec3_distance(grid_up(grid, grid_lattice_point(&finest, i)),
                                                      up_at(truth[i])));
        if (worst_m < 0.5 * best_m) {
            best = grid->order;
            best_m = worst_m;
        }
    }
    grid->order = best;
    find_places(mapping, grid, manifest->lattice);
    grid_fit(grid, manifest->lattice);
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    return best_m < fmax(vec3_length(across), 10) ||
           FAIL(error, "the DEM's CRS is not smooth across it (off by %.0f m); crop it", best_m);
}

// GeoJP2 is a one-pixel GeoTIFF in a box.
static bool make_geotiff(double transform[6], OGRSpatialReferenceH crs, Bytes *out, Error *error)
{
    const char *path = "/vsimem/terrawave-geojp2.tif";
    GDALDatasetH dataset = GDALCreate(GDALGetDriverByName("GTiff"), path, 1, 1, 1, GDT_Byte, NULL);
    if (!dataset)
        return FAIL(error, "GDAL cannot write GeoTIFF: %s", CPLGetLastErrorMsg());
    GDALSetGeoTransform(dataset, transform);
    if (crs)
        GDALSetSpatialRef(dataset, crs);
    GDALClose(dataset);
    vsi_l_offset size = 0;
    const GByte *data = VSIGetMemFileBuffer(path, &size, FALSE);
    bytes_append(out, data, size);
    VSIUnlink(path);
    return true;
}

// A heightmap with no place is centred on latitude 0, longitude 0, at true scale.
static OGRSpatialReferenceH stand_in_crs(const Frame *frame)
{
    double e[4];
    frame_extent(frame, e);
    char *text = text_format("+proj=tmerc +datum=WGS84 +x_0=%.17g +y_0=%.17g", (e[0] + e[2]) / 2,
                             (e[1] + e[3]) / 2);
    OGRSpatialReferenceH crs = crs_parse(text);
    free(text);
    return crs;
}

bool place_pack(const Frame *heights, Manifest *manifest, PackInput *input, Error *error)
{
    OGRSpatialReferenceH crs = heights->crs, wgs84 = crs_parse("EPSG:4326"),
                         stand_in = crs ? NULL : stand_in_crs(heights);
    if (crs && OSRGetAuthorityName(crs, NULL) && OSRGetAuthorityCode(crs, NULL))
        snprintf(manifest->info.crs, sizeof manifest->info.crs, "%s:%s",
                 OSRGetAuthorityName(crs, NULL), OSRGetAuthorityCode(crs, NULL));
    else if (crs)
        snprintf(manifest->info.crs, sizeof manifest->info.crs, "%s", OSRGetName(crs));
    manifest->info.grid.body = WGS84;
    manifest->info.grid.width = heights->width;
    manifest->info.grid.height = heights->height;
    memcpy(manifest->info.grid.transform, heights->transform, sizeof heights->transform);

    Frame placed = *heights;
    placed.crs = crs ? crs : stand_in;
    const Frame globe = degrees_frame(wgs84);
    Mapping mapping = {0};
    bool ok = ((wgs84 && placed.crs) ||
               FAIL(error, "PROJ cannot find its database; install proj-data")) &&
              mapping_create(&mapping, &placed, &globe, error) &&
              fit_lattice(&mapping, manifest, error);
    mapping_destroy(&mapping);
    OSRRelease(wgs84);
    OSRRelease(stand_in);
    for (int32_t layer = LAYER_HEIGHT; ok && layer <= LAYER_IMAGERY; layer++) {
        double transform[6];
        manifest_layer_transform(manifest, (LayerId)layer, transform);
        ok = make_geotiff(transform, crs, &input->geotiffs[layer], error);
    }
    return ok;
}
