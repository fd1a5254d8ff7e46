#include "import/pds_label.h"

#include <jansson.h>

// NULL for any other kind of file.
static json_t *read_label(GDALDatasetH dataset)
{
    if (strcmp(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "PDS") != 0)
        return NULL;
    char **text = GDALGetMetadata(dataset, "json:PDS");
    return text && *text ? json_loads(*text, 0, NULL) : NULL;
}

// An object is at the top, or in the description of an uncompressed file.
static json_t *find_value(const json_t *label, const char *object, const char *key)
{
    const json_t *within = json_object_get(label, object);
    if (!within)
        within = json_object_get(json_object_get(label, "UNCOMPRESSED_FILE"), object);
    json_t *value = json_object_get(within, key);
    return json_is_object(value) ? json_object_get(value, "value") : value;
}

static bool is_one_cell(double cells)
{
    return fabs(cells - 1) < 0.25;
}

static bool is_a_cell_out(const Frame *frame, const json_t *north_deg)
{
    const double *t = frame->transform;
    if (frame->crs->turn == 0) // a polar map is centred on its pole
        return is_one_cell(-t[0] / t[1] - frame->width / 2.0) &&
               is_one_cell(-t[3] / t[5] - frame->height / 2.0);
    const Frame globe = frame_of_degrees(frame->crs);
    Mapping mapping;
    Error error;
    double x = 0, y = json_number_value(north_deg);
    const bool ok = mapping_create(&mapping, &globe, frame, &error);
    if (ok)
        mapping_apply(&mapping, 1, &x, &y);
    mapping_destroy(&mapping);
    return ok && json_is_number(north_deg) && is_one_cell(y);
}

void pds_correct_frame(GDALDatasetH dataset, Frame *frame)
{
    json_t *label = frame->crs && frame->crs->globe ? read_label(dataset) : NULL;
    if (label &&
        is_a_cell_out(frame, find_value(label, "IMAGE_MAP_PROJECTION", "MAXIMUM_LATITUDE")))
        *frame = frame_part(frame, (Rect){1, 1, frame->width, frame->height}, 0);
    json_decref(label);
}

char *pds_unit_name(GDALDatasetH dataset)
{
    json_t *label = read_label(dataset);
    const char *name = json_string_value(find_value(label, "IMAGE", "UNIT"));
    char *copy = name ? text_format("%s", name) : NULL;
    json_decref(label);
    return copy;
}
