#include "import/vector/gathering.h"

#include <ctype.h>

#include "base/numbers.h"
#include "base/utf8.h"

// A label is no place for an essay, and the tallest building is under a kilometre.
enum { LONGEST_TEXT = 400 };
#define HIGHEST_M 1e5

static uint32_t add_text(Gathering *gathering, const Look *look)
{
    const char *start = look->text + strspn(look->text, " \t\r\n");
    size_t length = strnlen(start, LONGEST_TEXT);
    while (length && isspace((unsigned char)start[length - 1]))
        length--;
    char *text = text_format("%.*s", (int)length, start);
    for (const char *c = text; *c; c++) {
        if (*c & 0x80) {
            text = utf8_mend(text, gathering->request->encoding);
            break;
        }
    }
    gathering->guessed_encoding =
        gathering->guessed_encoding || (strlen(text) > length && !gathering->request->encoding);
    const uint32_t place = feature_set_add_text(&gathering->set, text);
    free(text);
    return place;
}

static void add_path_feature(FeatureSet *set, OGRGeometryH geometry, Feature feature)
{
    const int count = OGR_G_GetPointCount(geometry);
    feature.paths = (Slice){(uint32_t)set->paths.count, 1};
    LIST_PUSH(set->features, feature);
    LIST_PUSH(set->paths, (Slice){(uint32_t)set->vertices.count, (uint32_t)count});
    for (int i = 0; i < count; i++)
        LIST_PUSH(set->vertices,
                  (LatLon){clamp(OGR_G_GetY(geometry, i), -90, 90), OGR_G_GetX(geometry, i)});
}

static void add_point(Gathering *gathering, OGRGeometryH point, const Look *look)
{
    const Feature feature = {.importance = look->feature.importance,
                             .text = add_text(gathering, look),
                             .ink = look->marker_ink,
                             .height_m =
                                 fabs(look->altitude_m) < HIGHEST_M ? (float)look->altitude_m : NAN,
                             .kind = FEATURE_POINT,
                             .point_kind = look->feature.point_kind};
    add_path_feature(&gathering->set, point, feature);
}

static bool is_raised(const Look *look)
{
    return look->extrusion_m > 1e-3 && look->extrusion_m < HIGHEST_M;
}

static void add_simple(Gathering *gathering, OGRGeometryH geometry, const Look *look, bool labelled)
{
    Feature feature = look->feature;
    OGRGeometryH spot = NULL;
    if (OGR_G_GetDimension(geometry) == 0) {
        add_point(gathering, geometry, look);
    } else if (OGR_G_GetDimension(geometry) == 1 && OGR_G_GetPointCount(geometry) >= 2) {
        feature.kind = FEATURE_LINE;
        add_path_feature(&gathering->set, geometry, feature);
        spot = labelled ? OGR_G_Value(geometry, OGR_G_Length(geometry) / 2) : NULL;
    } else {
        feature.kind = is_raised(look) ? FEATURE_BUILDING : FEATURE_AREA;
        feature.height_m = is_raised(look) ? (float)look->extrusion_m : NAN;
        if (OGR_G_GetDimension(geometry) < 2 ||
            !triangulator_add(gathering->triangulator, geometry, &feature, &gathering->set))
            gathering->shapeless++;
        else if (gathering->request->extrude && !is_raised(look))
            gathering->heightless++;
        spot =
            labelled && OGR_G_GetDimension(geometry) == 2 ? OGR_G_PointOnSurface(geometry) : NULL;
    }
    if (spot && !OGR_G_IsEmpty(spot))
        add_point(gathering, spot, look);
    if (spot)
        OGR_G_DestroyGeometry(spot);
}

static void add_parts(Gathering *gathering, OGRGeometryH geometry, const Placing *placing,
                      const Look *look, bool labelled)
{
    const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    if (type != wkbPoint && type != wkbLineString && type != wkbPolygon && type != wkbTriangle) {
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            add_parts(gathering, OGR_G_GetGeometryRef(geometry, i), placing, look,
                      labelled && i == 0);
        return;
    }
    if (OGR_G_IsEmpty(geometry))
        return;
    OGREnvelope box;
    OGR_G_GetEnvelope(geometry, &box);
    if (placing_apply(placing, geometry, is_raised(look)))
        add_simple(gathering, geometry, look, labelled);
    else if (gathering->misplaced++ == 0)
        memcpy(gathering->first_misplaced, (double[]){box.MaxX, box.MaxY},
               sizeof gathering->first_misplaced);
}

// Lines and areas are labelled only when --label asks.
void gathering_add(Gathering *gathering, OGRGeometryH geometry, const Placing *placing, Look *look)
{
    OGRGeometryH straight =
        OGR_G_HasCurveGeometry(geometry, false) ? OGR_G_GetLinearGeometry(geometry, 0, NULL) : NULL;
    add_parts(gathering, straight ? straight : geometry, placing, look,
              gathering->request->label && *look->text);
    if (straight)
        OGR_G_DestroyGeometry(straight);
    free(look->text);
}
