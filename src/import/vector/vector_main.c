#include "import/vector/vector_main.h"

#include <cpl_error.h>

#include "import/vector/dataset.h"
#include "import/vector/gathering.h"
#include "import/vector/osm.h"

// More would not fit the file's 32-bit numbers for long, nor most machines' memory.
enum { MOST_VERTICES = 100 * 1000 * 1000, MOST_FIELDS_NAMED = 24 };

typedef struct {
    OGRLayerH layer;
    Fields fields;
    Placing placing;
    bool wanted;
} Sheet;

typedef struct {
    GDALDatasetH dataset;
    bool is_osm;
    LIST(Sheet) sheets; // one for each layer
    Gathering gathering;
    bool named, raised; // some feature has a value in the --label field, and in the --extrude field
    bool assumed_degrees;
    Error damage; // GDAL's first failure while reading
} Conversion;

static bool refuse_field(const Conversion *conversion, const char *option, const char *field,
                         Error *error)
{
    char *names = text_format("%s", "");
    int32_t count = 0;
    for (size_t s = 0; s < conversion->sheets.count; s++) {
        OGRFeatureDefnH definition = OGR_L_GetLayerDefn(conversion->sheets.items[s].layer);
        for (int i = 0; i < OGR_FD_GetFieldCount(definition) && count < MOST_FIELDS_NAMED; i++) {
            const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i));
            if (s > 0 && strstr(names, name))
                continue;
            char *more = text_format("%s%s%s", names, count++ ? ", " : "", name);
            free(names);
            names = more;
        }
    }
    error_set(error, STATUS_FAILED, "%s: it has no field '%s'; its fields are: %s", option, field,
              count ? names : "none");
    free(names);
    return false;
}

// --where applies to the layers that have its fields. The others show nothing.
static bool open_sheets(Conversion *conversion, Error *error)
{
    const OverlayRequest *request = conversion->gathering.request;
    bool has_label = false, has_extrude = false, any_wanted = false;
    Error refusal = {0};
    for (int i = 0; i < GDALDatasetGetLayerCount(conversion->dataset); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(conversion->dataset, i);
        Sheet sheet = {layer, fields_find(OGR_L_GetLayerDefn(layer), request),
                       .wanted = OGR_L_GetGeomType(layer) != wkbNone};
        if (sheet.wanted && request->where &&
            !(sheet.wanted = OGR_L_SetAttributeFilter(layer, request->where) == OGRERR_NONE))
            error_set(&refusal, STATUS_FAILED, "--where: %s", CPLGetLastErrorMsg());
        if (sheet.wanted && !placing_open(&sheet.placing, layer, request, error))
            return false;
        has_label = has_label || sheet.fields.name >= 0;
        has_extrude = has_extrude || sheet.fields.extrude >= 0;
        any_wanted = any_wanted || sheet.wanted;
        LIST_PUSH(conversion->sheets, sheet);
    }
    if (!any_wanted)
        return FAIL(error, "%s",
                    refusal.status ? refusal.text
                    : dataset_is(conversion->dataset, "CSV")
                        ? "it has no columns named lat and lon, x and y, or WKT"
                        : "it has no points, lines or polygons");
    return (!request->label || has_label ||
            refuse_field(conversion, "--label", request->label, error)) &&
           (!request->extrude || has_extrude ||
            refuse_field(conversion, "--extrude", request->extrude, error));
}

// A blank row is no loss.
static bool has_values(OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++)
        if (*field_text(feature, i))
            return true;
    return false;
}

// Takes over the feature.
static void take_feature(Conversion *conversion, const Sheet *sheet, OGRFeatureH feature)
{
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    Look look = fields_read(&sheet->fields, feature);
    conversion->named = conversion->named || *look.text;
    conversion->raised = conversion->raised || look.extrusion_m > 0;
    const bool shown =
        geometry && sheet->wanted &&
        (!conversion->is_osm || osm_describe(feature, OGR_G_GetDimension(geometry) == 0, &look) ||
         conversion->gathering.request->where);
    conversion->assumed_degrees =
        conversion->assumed_degrees || (shown && !sheet->placing.transformation);
    if (!geometry && dataset_is(conversion->dataset, "CSV") && has_values(feature))
        conversion->gathering.shapeless++;
    if (shown)
        gathering_add(&conversion->gathering, geometry, &sheet->placing, &look);
    else
        free(look.text);
    OGR_F_Destroy(feature);
}

// An extract gives its layers' features in any order, and so must be read as a whole.
static bool read_features(Conversion *conversion, Error *error)
{
    const Sheet *sheet = conversion->sheets.items, *end = sheet + conversion->sheets.count;
    while (sheet < end && conversion->gathering.set.vertices.count <= MOST_VERTICES) {
        OGRLayerH layer = sheet->layer;
        CPLErrorReset();
        OGRFeatureH feature =
            conversion->is_osm
                ? GDALDatasetGetNextFeature(conversion->dataset, &layer, NULL, NULL, NULL)
            : sheet->wanted ? OGR_L_GetNextFeature(layer)
                            : NULL;
        if (CPLGetLastErrorType() >= CE_Failure && !conversion->damage.status)
            error_set(&conversion->damage, STATUS_FAILED, "part of it is damaged or cut short: %s",
                      CPLGetLastErrorMsg());
        if (!feature) {
            sheet = conversion->is_osm ? end : sheet + 1;
            continue;
        }
        for (sheet = layer == sheet->layer ? sheet : conversion->sheets.items;
             sheet + 1 < end && sheet->layer != layer;)
            sheet++;
        take_feature(conversion, sheet, feature);
    }
    return sheet == end ||
           FAIL(error,
                "it has more than the limit of %d million vertices; choose some with --where",
                MOST_VERTICES / 1000000);
}

static bool check_result(const Conversion *conversion, Error *error)
{
    const Gathering *gathering = &conversion->gathering;
    const OverlayRequest *request = gathering->request;
    if (gathering->misplaced && (conversion->assumed_degrees || !gathering->set.features.count))
        return FAIL(error,
                    "%s %.10g,%.10g is not a longitude and a latitude; name its CRS with "
                    "--overlay-crs, such as EPSG:2056",
                    conversion->assumed_degrees ? "it has no CRS, and"
                                                : "its CRS is missing or wrong, since in that",
                    gathering->first_misplaced[0], gathering->first_misplaced[1]);
    if (!gathering->set.features.count)
        return FAIL(error, "%s",
                    conversion->damage.status ? conversion->damage.text
                    : request->where          ? "no feature matches --where"
                    : dataset_is(conversion->dataset, "CSV")
                        ? "no row has coordinates that are plain numbers"
                        : "it has no points, lines or polygons to show");
    if (request->label && !conversion->named)
        return FAIL(error, "--label: no feature has a value in the field '%s'", request->label);
    return !request->extrude || conversion->raised ||
           (conversion->is_osm && strcmp(request->extrude, "height") == 0) ||
           FAIL(error, "--extrude: no feature has a height in the field '%s'", request->extrude);
}

// Takes over both, and returns them as one line.
static char *add_remark(char *remarks, char *remark)
{
    char *both = text_format("%s%s%s", remarks, *remarks ? "; " : "", remark);
    free(remarks);
    free(remark);
    return both;
}

static char *list_remarks(const Conversion *conversion)
{
    const Gathering *gathering = &conversion->gathering;
    char *remarks = text_format("%s", conversion->damage.text);
    if (conversion->assumed_degrees && !dataset_is(conversion->dataset, "CSV"))
        remarks = add_remark(
            remarks,
            text_format(
                "it has no CRS, and is taken to be in degrees; --overlay-crs names another"));
    if (gathering->guessed_encoding)
        remarks = add_remark(
            remarks,
            text_format("its text is taken to be Windows-1252; --overlay-encoding names another"));
    if (gathering->misplaced + gathering->shapeless)
        remarks = add_remark(
            remarks, text_format("%zu features have no readable place or no size, and are left out",
                                 gathering->misplaced + gathering->shapeless));
    if (gathering->heightless)
        remarks =
            add_remark(remarks, text_format("%zu polygons have no height in '%s', and lie flat",
                                            gathering->heightless, gathering->request->extrude));
    return remarks;
}

static bool write_features(Conversion *conversion, const char *folder, Error *error)
{
    FeatureSet *set = &conversion->gathering.set;
    char *remarks = list_remarks(conversion), *path = text_format("%s/" FEATURES_FILE, folder);
    set->notice = feature_set_add_text(set, remarks);
    set->credit = feature_set_add_text(set, conversion->is_osm ? OSM_CREDIT : "");
    const Bytes bytes = feature_set_encode(set);
    const bool ok = file_write(path, bytes.items, bytes.count, error);
    free(bytes.items);
    free(path);
    free(remarks);
    return ok;
}

static bool convert(const OverlayRequest *request, const char *folder, Paths *sources, Error *error)
{
    Conversion conversion = {.gathering.request = request};
    if (!(conversion.dataset =
              dataset_open(request, sources, &conversion.gathering.guessed_encoding, error)))
        return false;
    if ((conversion.is_osm = dataset_is(conversion.dataset, "OSM")))
        osm_choose_layers(conversion.dataset, request);
    conversion.gathering.triangulator = triangulator_create();
    bool ok = open_sheets(&conversion, error) && read_features(&conversion, error) &&
              check_result(&conversion, error);
    if (!ok)
        error_prefix(error, "%s", request->path);
    ok = ok && write_features(&conversion, folder, error);
    for (size_t i = 0; i < conversion.sheets.count; i++)
        placing_close(&conversion.sheets.items[i].placing);
    free(conversion.sheets.items);
    triangulator_destroy(conversion.gathering.triangulator);
    feature_set_free(&conversion.gathering.set);
    GDALClose(conversion.dataset);
    return ok;
}

bool vector_main(char *const *arguments, const char *folder, Paths *sources, Error *error)
{
    if (!*arguments || strcmp(*arguments, FEATURES_VERSION) != 0)
        return FAIL_USAGE(error, "there is no conversion named '%s'", *arguments ? *arguments : "");
    OverlayRequest request = {0};
    Words operands = {0};
    bool ok = options_parse((OptionGroup[]){overlay_request_group(&request, NULL), {0}},
                            arguments + 1, &operands, error) &&
              (operands.count == 1 || FAIL_USAGE(error, "a conversion takes one file"));
    request.path = ok ? operands.items[0] : NULL;
    free(operands.items);
    return ok && convert(&request, folder, sources, error);
}
