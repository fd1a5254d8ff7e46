// What a feature's fields say of how to show it.
#pragma once

#include <ogr_api.h>

#include "locate/overlay_request.h"

// The numbers of a layer's fields; -1 for those that it lacks.
typedef struct {
    int name, height, extrude, importance;
    int stroke, fill, marker, width, fill_opacity;
    double extrude_unit_m, height_unit_m;
    double importance_sign; // -1 for a rank, where the first is best
} Fields;

// A feature before it has a shape.
typedef struct {
    Feature feature; // its inks, width, importance and kind of point
    uint32_t marker_ink;
    char *text;         // as the file has it, or NULL; the caller frees it
    double altitude_m;  // NaN if it is not known
    double extrusion_m; // likewise
} Look;

Fields fields_find(OGRFeatureDefnH definition, const OverlayRequest *request);
Look fields_read(const Fields *fields, OGRFeatureH feature);
// Empty if it is not set, or the number is -1.
const char *field_text(OGRFeatureH feature, int number);
