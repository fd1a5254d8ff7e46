#include "import/vector/fields.h"

#include "base/numbers.h"
#include "features/attributes.h"

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define WIDEST_LINE 24.0
// What simplestyle gives an area that has a colour and no opacity is too dark over a photograph.
#define FILL_OPACITY 0.4

// GDAL matches names in any case.
static int find_any(OGRFeatureDefnH definition, const char *const *names)
{
    int number = -1;
    for (; *names && number < 0; names++)
        number = OGR_FD_GetFieldIndex(definition, *names);
    return number;
}

static double unit_of(OGRFeatureDefnH definition, int number)
{
    return number < 0
               ? 1
               : attribute_unit_m(OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, number)));
}

Fields fields_find(OGRFeatureDefnH definition, const OverlayRequest *request)
{
    const int more = find_any(definition, NAMES("importance", "priority", "population", "pop_max",
                                                "pop", "prominence")),
              rank = find_any(definition, NAMES("rank", "labelrank", "scalerank"));
    Fields fields = {
        .name = find_any(definition, request->label ? NAMES(request->label)
                                                    : NAMES("name", "title", "label", "name_en",
                                                            "nom", "nombre", "nome", "text")),
        .height = find_any(definition, NAMES("ele", "elevation", "elev", "altitude", "alt",
                                             "elevation_m", "elevation_ft")),
        .extrude = find_any(
            definition, request->extrude || !request->any_height
                            ? NAMES(request->extrude)
                            : NAMES("height", "building:levels", "levels", "floors", "hauteur")),
        .importance = more >= 0 ? more : rank,
        .stroke = find_any(definition, NAMES("stroke", "colour", "color", "line_color")),
        .fill = find_any(definition, NAMES("fill", "fill_color", "colour", "color")),
        .marker = find_any(definition, NAMES("marker-color", "colour", "color")),
        .width = find_any(definition, NAMES("stroke-width")),
        .fill_opacity = find_any(definition, NAMES("fill-opacity")),
        .importance_sign = more < 0 && rank >= 0 ? -1 : 1};
    fields.extrude_unit_m = unit_of(definition, fields.extrude);
    fields.height_unit_m = unit_of(definition, fields.height);
    return fields;
}

const char *field_text(OGRFeatureH feature, int number)
{
    return number >= 0 && OGR_F_IsFieldSetAndNotNull(feature, number)
               ? OGR_F_GetFieldAsString(feature, number)
               : "";
}

static double field_number(OGRFeatureH feature, int number, double unit)
{
    if (!*field_text(feature, number))
        return NAN;
    const OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, number));
    const double value = type == OFTReal ? OGR_F_GetFieldAsDouble(feature, number) * unit
                                         : attribute_height_m(field_text(feature, number), unit);
    return isfinite(value) ? value : NAN;
}

// From one tool of an OGR style, such as PEN(c:#RRGGBBAA,w:2px). NULL if it has no such value; else
// the caller frees it.
static char *style_value(const char *style, const char *tool, const char *key)
{
    const char *value = style ? strstr(style, tool) : NULL;
    while (value && *(value += strcspn(value, "(,)")) && *value++ != ')')
        if (strncmp(value, key, strlen(key)) == 0)
            return text_format("%.*s", (int)strcspn(value + strlen(key), ",)"),
                               value + strlen(key));
    return NULL;
}

static uint32_t find_ink(OGRFeatureH feature, int field, const char *tool, const char *key)
{
    char *styled = style_value(OGR_F_GetStyleString(feature), tool, key);
    const uint32_t own = attribute_colour(field_text(feature, field)),
                   ink = own || !styled ? own : attribute_colour(styled);
    free(styled);
    return ink;
}

Look fields_read(const Fields *fields, OGRFeatureH feature)
{
    Look look = {.feature = {.ink = find_ink(feature, fields->stroke, "PEN(", "c:"),
                             .fill_ink = find_ink(feature, fields->fill, "BRUSH(", "fc:")},
                 .marker_ink = find_ink(feature, fields->marker, "SYMBOL(", "c:"),
                 .text = text_format("%s", field_text(feature, fields->name)),
                 .altitude_m = field_number(feature, fields->height, fields->height_unit_m),
                 .extrusion_m = field_number(feature, fields->extrude, fields->extrude_unit_m)};
    char *styled_width = style_value(OGR_F_GetStyleString(feature), "PEN(", "w:");
    const double width = fmax(field_number(feature, fields->width, 1),
                              styled_width ? strtod(styled_width, NULL) : 0),
                 opacity = field_number(feature, fields->fill_opacity, 1);
    free(styled_width);
    look.feature.width = width > 0 ? (float)fmin(width, WIDEST_LINE) : 0;
    uint32_t *fill = &look.feature.fill_ink;
    *fill = *fill || isnan(opacity) ? *fill : look.feature.ink;
    if (*fill && (!isnan(opacity) || (*fill & 0xff) == 0xff))
        *fill = (*fill & 0xffffff00U) |
                (uint32_t)clamp(255 * (isnan(opacity) ? FILL_OPACITY : opacity), 1, 255);
    const double importance =
        fields->importance >= 0
            ? fields->importance_sign * field_number(feature, fields->importance, 1)
            : look.altitude_m;
    look.feature.importance = isnan(importance) ? -1e30 : importance;
    return look;
}
