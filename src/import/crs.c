#include "import/crs.h"

#include <cpl_conv.h>
#include <proj.h>

#include "base/numbers.h"

void atlas_free(Atlas *atlas)
{
    for (size_t i = 0; i < atlas->count; i++) {
        OSRRelease(atlas->items[i]->reference);
        free(atlas->items[i]->operation);
        free(atlas->items[i]);
    }
    free(atlas->items);
    *atlas = (Atlas){0};
}

// The spheres and ellipsoids in use for one body differ by less than this.
bool bodies_are_alike(Body a, Body b)
{
    return fabs(a.radius_m / b.radius_m - 1) < 0.01;
}

const char *crs_name(const Crs *crs)
{
    const char *name = crs ? OSRGetName(crs->reference) : "no stated CRS";
    return name ? name : "unnamed";
}

// NULL if PROJ cannot take it. Release with proj_destroy.
static PJ *to_proj(OGRSpatialReferenceH reference)
{
    char *text = NULL;
    OSRExportToWktEx(reference, &text, (const char *const[]){"FORMAT=WKT2_2019", NULL});
    proj_log_level(NULL, PJ_LOG_NONE);
    PJ *crs = text ? proj_create(NULL, text) : NULL;
    CPLFree(text);
    return crs;
}

// Looks into compound and bound systems. Takes over the CRS, which may be NULL.
static void find_vertical_axis(PJ *crs, VerticalAxis *vertical)
{
    const PJ_TYPE type = crs ? proj_get_type(crs) : PJ_TYPE_UNKNOWN;
    if (type == PJ_TYPE_BOUND_CRS) {
        find_vertical_axis(proj_get_source_crs(NULL, crs), vertical);
    } else if (type == PJ_TYPE_COMPOUND_CRS) {
        find_vertical_axis(proj_crs_get_sub_crs(NULL, crs, 1), vertical);
    } else if (crs) {
        PJ *axes = proj_crs_get_coordinate_system(NULL, crs);
        for (int i = 0; axes && i < proj_cs_get_axis_count(NULL, axes); i++) {
            const char *direction = "";
            double unit_m = 0;
            proj_cs_get_axis_info(NULL, axes, i, NULL, NULL, &direction, &unit_m, NULL, NULL, NULL);
            if (strcmp(direction, "up") == 0 || strcmp(direction, "down") == 0)
                *vertical = (VerticalAxis){unit_m, direction[0] == 'd'};
        }
        proj_destroy(axes);
    }
    proj_destroy(crs);
}

static Body body_of(OGRSpatialReferenceH reference)
{
    const double inverse = OSRGetInvFlattening(reference, NULL);
    const Body body = {OSRGetSemiMajor(reference, NULL), inverse > 1 ? 1 / inverse : 0};
    return body_is_earth(body) ? WGS84 : body;
}

// In a cylindrical projection, x grows evenly with longitude and not at all with latitude.
static double measure_turn(const Crs *crs)
{
    if (crs->kind == CRS_GEOGRAPHIC)
        return 360 / crs->unit;
    OGRSpatialReferenceH base = OSRCloneGeogCS(crs->reference);
    if (!base)
        return 0;
    OSRSetAxisMappingStrategy(base, OAMS_TRADITIONAL_GIS_ORDER);
    const double degree = radians(1) / OSRGetAngularUnits(base, NULL);
    // No map has its cut among these odd longitudes.
    double x[4] = {20.1 * degree, 21.5 * degree, 22.9 * degree, 22.9 * degree},
           y[4] = {0, 0, 0, 50 * degree};
    OGRCoordinateTransformationH forward = OCTNewCoordinateTransformation(base, crs->reference);
    const bool ok = forward && OCTTransform(forward, 4, x, y, NULL);
    OCTDestroyCoordinateTransformation(forward);
    OSRRelease(base);
    const double span = fabs(x[2] - x[0]),
                 bend = fabs(x[0] - 2 * x[1] + x[2]) + fabs(x[3] - x[2]) + fabs(y[2] - y[0]);
    return ok && bend < 1e-9 * span ? span * 360 / 2.8 : 0;
}

// Takes over the reference.
static const Crs *intern(Atlas *atlas, OGRSpatialReferenceH reference, CrsKind kind)
{
    OSRSetAxisMappingStrategy(reference, OAMS_TRADITIONAL_GIS_ORDER);
    for (size_t i = 0; i < atlas->count; i++) {
        if (OSRIsSame(atlas->items[i]->reference, reference)) {
            OSRRelease(reference);
            return atlas->items[i];
        }
    }
    Crs *crs = NEW(Crs, 1);
    *crs = (Crs){.reference = reference,
                 .kind = kind,
                 .body = kind == CRS_LOCAL ? WGS84 : body_of(reference),
                 .unit = kind == CRS_GEOGRAPHIC ? degrees(OSRGetAngularUnits(reference, NULL))
                                                : OSRGetLinearUnits(reference, NULL)};
    if (kind == CRS_GEOGRAPHIC && fabs(crs->unit - 1) < 1e-9) // a degree, in rounded radians
        crs->unit = 1;
    LIST_PUSH(*atlas, crs);
    if (kind != CRS_LOCAL) {
        crs->turn = measure_turn(crs);
        crs->globe = atlas_globe(atlas, crs->body);
    }
    return crs;
}

const Crs *atlas_globe(Atlas *atlas, Body body)
{
    for (size_t i = 0; i < atlas->count; i++)
        if (atlas->items[i]->globe && bodies_are_alike(atlas->items[i]->body, body))
            return atlas->items[i]->globe;
    char *text = body_is_earth(body) ? text_format("EPSG:4326")
                                     : text_format("+proj=longlat +a=%.17g +f=%.17g", body.radius_m,
                                                   body.flattening);
    const Crs *globe = atlas_parse(atlas, text, NULL);
    free(text);
    return globe;
}

// Latitudes from the centre of a flattened body, which GDAL does not count as geographic.
static bool is_planetocentric(OGRSpatialReferenceH reference)
{
    PJ *crs = to_proj(reference);
    PJ *axes = crs && proj_get_type(crs) == PJ_TYPE_GEODETIC_CRS
                   ? proj_crs_get_coordinate_system(NULL, crs)
                   : NULL;
    const bool found = axes && proj_cs_get_type(NULL, axes) == PJ_CS_TYPE_SPHERICAL;
    proj_destroy(axes);
    proj_destroy(crs);
    return found;
}

const Crs *atlas_add(Atlas *atlas, OGRSpatialReferenceH reference, VerticalAxis *vertical)
{
    const bool has_heights = OSRGetAxesCount(reference) != 2;
    if (vertical && has_heights)
        find_vertical_axis(to_proj(reference), vertical);
    OGRSpatialReferenceH flat = OSRClone(reference);
    if (has_heights && OSRIsCompound(flat))
        OSRStripVertical(flat);
    else if (has_heights)
        OSRDemoteTo2D(flat, NULL);
    if (OSRIsGeographic(flat) || OSRIsProjected(flat))
        return intern(atlas, flat, OSRIsGeographic(flat) ? CRS_GEOGRAPHIC : CRS_PROJECTED);
    // GDAL makes up a local CRS in metres for GeoTIFF keys that it cannot follow.
    if (OSRIsLocal(flat) && OSRGetLinearUnits(flat, NULL) != 1)
        return intern(atlas, flat, CRS_LOCAL);
    char *sphere = is_planetocentric(flat)
                       ? text_format("+proj=longlat +R=%.17g", OSRGetSemiMajor(flat, NULL))
                       : NULL;
    const Crs *crs = sphere ? atlas_parse(atlas, sphere, NULL) : NULL;
    free(sphere);
    OSRRelease(flat);
    return crs;
}

const Crs *atlas_parse(Atlas *atlas, const char *text, VerticalAxis *vertical)
{
    OGRSpatialReferenceH reference = OSRNewSpatialReference(NULL);
    // A URL would have GDAL go to the network.
    const char *scheme_end = strstr(text, "://");
    const bool known = scheme_end != text + 4 && scheme_end != text + 5 &&
                       OSRSetFromUserInput(reference, text) == OGRERR_NONE;
    const Crs *crs = known ? atlas_add(atlas, reference, vertical) : NULL;
    OSRRelease(reference);
    return crs;
}

// A shift that is read from a grid fails beyond that grid.
static bool serves_at(PJ *operation, const LatLon *places, size_t count)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const PJ_COORD place = proj_coord(places[i].lat_deg, places[i].lon_deg, 0, HUGE_VAL);
        ok = isfinite(proj_trans(operation, PJ_INV, place).xy.x);
    }
    return ok;
}

static PJ_OBJ_LIST *list_operations(const Crs *crs, LatLon place)
{
    const double reach_deg = 1e-6, lon_deg = clamp(remainder(place.lon_deg, 360), -179.9, 179.9),
                 lat_deg = clamp(place.lat_deg, -89.9, 89.9);
    PJ *from = to_proj(crs->reference), *to = proj_create(NULL, "EPSG:4326");
    PJ_OPERATION_FACTORY_CONTEXT *search = proj_create_operation_factory_context(NULL, NULL);
    proj_operation_factory_context_set_area_of_interest(NULL, search, lon_deg - reach_deg,
                                                        lat_deg - reach_deg, lon_deg + reach_deg,
                                                        lat_deg + reach_deg);
    proj_operation_factory_context_set_spatial_criterion(
        NULL, search, PROJ_SPATIAL_CRITERION_PARTIAL_INTERSECTION);
    proj_operation_factory_context_set_grid_availability_use(
        NULL, search, PROJ_GRID_AVAILABILITY_DISCARD_OPERATION_IF_MISSING_GRID);
    PJ_OBJ_LIST *list = from && to ? proj_create_operations(NULL, from, to, search) : NULL;
    proj_operation_factory_context_destroy(search);
    proj_destroy(from);
    proj_destroy(to);
    return list;
}

// PROJ lists the best first. If none serves everywhere, the last is the likeliest to need no grid.
static char *choose_operation(const Crs *crs, const LatLon *places, size_t count)
{
    PJ_OBJ_LIST *list = list_operations(crs, places[0]);
    char *chosen = NULL;
    bool serves = false;
    for (int i = 0; list && !serves && i < proj_list_get_count(list); i++) {
        PJ *operation = proj_list_get(NULL, list, i);
        const char *text = proj_as_proj_string(NULL, operation, PJ_PROJ_5, NULL);
        if (text) {
            free(chosen);
            chosen = text_format("%s", text);
            serves = serves_at(operation, places, count);
        }
        proj_destroy(operation);
    }
    proj_list_destroy(list);
    return chosen;
}

void atlas_choose_operations(Atlas *atlas, const LatLon *places, size_t count)
{
    for (size_t i = 0; i < atlas->count; i++) {
        Crs *crs = atlas->items[i];
        if (crs->globe && !crs->operation && body_is_earth(crs->body) &&
            !OSRIsSameGeogCS(crs->reference, crs->globe->reference))
            crs->operation = choose_operation(crs, places, count);
    }
}
