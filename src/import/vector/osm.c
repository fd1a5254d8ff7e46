#include "import/vector/osm.h"

#include <cpl_conv.h>
#include <cpl_vsi.h>

#include "base/numbers.h"
#include "features/attributes.h"

#define CONFIGURATION "/vsimem/osmconf.ini"
#define TAGS                                                                                       \
    "name,ele,natural,place,population,building,height,building:levels,building:colour,colour,"    \
    "highway,railway,waterway,aerialway,landuse,leisure,amenity,tourism,historic,man_made,"        \
    "boundary,admin_level,route,ref,sac_scale,piste:type,mountain_pass,shop,sport,water,barrier"
// Most buildings in the map have no height. These are a house, and a shed.
#define HOUSE_M 7.0
#define SHED_M 3.0

// A summit stands among the places by its height: under villages if low, and over towns if high.
#define PEAK_IMPORTANCE 20.0
#define PEAK_IMPORTANCE_PER_M 0.01

static const struct {
    const char *tag;
    double importance;
    PointKind kind;
} places[] = {{"city", 90, POINT_TOWN},     {"town", 60, POINT_TOWN},
              {"village", 45, POINT_PLACE}, {"suburb", 22, POINT_PLACE},
              {"hamlet", 18, POINT_PLACE},  {"island", 18, POINT_PLACE}};

static bool is_listed(const char *list, const char *word)
{
    const size_t length = strlen(word);
    for (const char *found = list; length && (found = strstr(found, word)); found++)
        if ((found == list || found[-1] == ',') && (found[length] == ',' || !found[length]))
            return true;
    return false;
}

// The stock configuration throws `ele` away.
void osm_configure(const OverlayRequest *request)
{
    char *tags = text_format("%s", TAGS);
    for (int32_t i = 0; i < 2; i++) {
        const char *field = i ? request->extrude : request->label;
        if (field && !is_listed(tags, field) && !strpbrk(field, ",\r\n")) {
            char *more = text_format("%s,%s", tags, field);
            free(tags);
            tags = more;
        }
    }
    VSILFILE *file = VSIFOpenL(CONFIGURATION, "wb");
    // GDAL 3.6 ignores any of these keys that is longer than the last.
    VSIFPrintfL(file,
                "closed_ways_are_polygons=aeroway,amenity,boundary,building,historic,landuse,"
                "leisure,military,natural,place,shop,sport,tourism,public_transport=platform\n"
                "attribute_name_laundering=no\n");
    for (const char *const *layer =
             (const char *const[]){"points", "lines", "multipolygons", "multilinestrings",
                                   "other_relations", NULL};
         *layer; layer++)
        VSIFPrintfL(file,
                    "[%s]\nosm_id=yes\nattributes=%s\nunsignificant=created_by,source\nignore="
                    "created_by,source\n",
                    *layer, tags);
    VSIFCloseL(file);
    CPLSetConfigOption("OSM_CONFIG_FILE", CONFIGURATION);
    // Its index goes to the working folder otherwise, which may not be writable.
    if (!CPLGetConfigOption("CPL_TMPDIR", CPLGetConfigOption("TMPDIR", NULL)))
        CPLSetConfigOption("CPL_TMPDIR", P_tmpdir);
    free(tags);
}

void osm_choose_layers(GDALDatasetH dataset, const OverlayRequest *request)
{
    GDALDatasetExecuteSQL(dataset,
                          request->where
                              ? "SET interest_layers = points,lines,multipolygons,multilinestrings"
                              : "SET interest_layers = points,multipolygons",
                          NULL, NULL);
}

static const char *tag_of(OGRFeatureH feature, const char *key)
{
    return field_text(feature, OGR_F_GetFieldIndex(feature, key));
}

static bool describe_point(OGRFeatureH feature, Look *look)
{
    look->feature.importance = 0;
    if (is_listed("peak,volcano", tag_of(feature, "natural"))) {
        look->feature.point_kind = POINT_PEAK;
        look->feature.importance =
            *look->text ? PEAK_IMPORTANCE + PEAK_IMPORTANCE_PER_M * fmax(look->altitude_m, 0) : 0;
        if (fabs(look->altitude_m) < 1e4) {
            char *text =
                text_format("%s%s%.0f m", look->text, *look->text ? "\n" : "", look->altitude_m);
            free(look->text);
            look->text = text;
        }
        return *look->text;
    }
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (strcmp(tag_of(feature, "place"), places[i].tag) == 0) {
            look->feature.point_kind = (uint16_t)places[i].kind;
            look->feature.importance =
                places[i].importance +
                log10(fmax(attribute_height_m(tag_of(feature, "population"), 1), 1));
            return *look->text;
        }
    }
    return false;
}

bool osm_describe(OGRFeatureH feature, bool is_point, Look *look)
{
    const char *building = tag_of(feature, "building");
    if (is_point)
        return describe_point(feature, look);
    if (!*building || strcmp(building, "no") == 0)
        return false;
    const double heights_m[] = {
        look->extrusion_m, attribute_height_m(tag_of(feature, "height"), 1),
        attribute_height_m(tag_of(feature, "building:levels"), STOREY_M),
        is_listed("shed,garage,garages,hut,roof,carport,ruins", building) ? SHED_M : HOUSE_M};
    for (size_t i = 0; !(look->extrusion_m > 0); i++)
        look->extrusion_m = heights_m[i];
    look->feature.fill_ink = attribute_colour(tag_of(feature, "building:colour"));
    return true;
}
