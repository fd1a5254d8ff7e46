#include "source/pack/manifest.h"

#include <jansson.h>

#include "base/bytes.h"
#include "base/text_file.h"

static const struct {
    const char *file, *packets_file, *index_file;
} layer_names[LAYER_COUNT] = {
    {"height.jp2", "height.packets", "height.idx"},
    {"imagery.jp2", "imagery.packets", "imagery.idx"},
    {"height-mask.jp2", "height-mask.packets", "height-mask.idx"},
    {"imagery-mask.jp2", "imagery-mask.packets", "imagery-mask.idx"},
};

const char *layer_file(LayerId layer)
{
    return layer_names[layer].file;
}
const char *layer_index_file(LayerId layer)
{
    return layer_names[layer].index_file;
}
const char *layer_packets_file(LayerId layer)
{
    return layer_names[layer].packets_file;
}
const char *manifest_data_file(const Manifest *manifest, LayerId layer)
{
    return manifest->is_sparse ? layer_packets_file(layer) : layer_file(layer);
}

static bool has_sides(int32_t width, int32_t height, int32_t most)
{
    return min_i32(width, height) >= 1 && max_i32(width, height) <= most;
}

// The finer raster's size fixes the coarser one's.
static bool sizes_agree(int32_t heights, int32_t imagery, int32_t shift)
{
    return shift >= 0 ? heights == divide_up(imagery, 1 << shift)
                      : imagery == divide_up(heights, 1 << -shift);
}

bool manifest_shape_layers(Manifest *manifest, int32_t imagery_width, int32_t imagery_height,
                           Error *error)
{
    const int32_t width = manifest->info.grid.width, height = manifest->info.grid.height,
                  shift = manifest->info.shift;
    const bool has_imagery = imagery_width != 0 || imagery_height != 0;
    const int32_t most = manifest->is_sparse ? MOST_SIDE : MOST_DENSE_SIDE;
    if (has_imagery && !has_sides(imagery_width, imagery_height, most))
        return FAIL(error, "%dx%d imagery is outside the limit of 1 to %d a side", imagery_width,
                    imagery_height, most);
    if (!has_sides(width, height, most))
        return FAIL(error, "%dx%d heights are outside the limit of 1 to %d a side", width, height,
                    most);
    if (shift < -MOST_SHIFT || shift > MOST_SHIFT ||
        (has_imagery ? !sizes_agree(width, imagery_width, shift) ||
                           !sizes_agree(height, imagery_height, shift)
                     : shift != 0))
        return FAIL(error, "the imagery's grid does not fit the heights'");
    const int32_t levels =
        max_i32(pyramid_levels_needed(width, height), FEWEST_LEVELS - min_i32(shift, 0));
    Layer *layers = manifest->info.layers;
    layers[LAYER_HEIGHT].pyramid = layers[LAYER_HEIGHT_MASK].pyramid =
        (Pyramid){width, height, levels, 1};
    layers[LAYER_IMAGERY_MASK].pyramid =
        (Pyramid){imagery_width, imagery_height, levels + shift, 1};
    layers[LAYER_IMAGERY].pyramid = (Pyramid){imagery_width, imagery_height, levels + shift, 3};
    layers[LAYER_IMAGERY].bits = layers[LAYER_HEIGHT_MASK].bits = layers[LAYER_IMAGERY_MASK].bits =
        8;
    return true;
}

void manifest_layer_transform(const Manifest *manifest, LayerId layer, double transform[6])
{
    for (int32_t i = 0; i < 6; i++)
        transform[i] = ldexp(manifest->info.grid.transform[i],
                             i % 3 && layer_is_imagery(layer) ? -manifest->info.shift : 0);
}

static void append_reals(Bytes *bytes, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double value = values[i] + 0.0; // so that -0 counts as 0
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        bytes_append_le(bytes, bits, 8);
    }
}

static const char *const grid_kinds[] = {
    [GRID_LATTICE] = "lattice", [GRID_DEGREES] = "degrees", [GRID_MERCATOR] = "mercator"};

static int32_t oldest_format(const Manifest *m)
{
    const Grid *grid = &m->info.grid;
    const bool on_wgs84 =
        grid->body.radius_m == WGS84.radius_m && grid->body.flattening == WGS84.flattening;
    return grid->kind == GRID_LATTICE && on_wgs84 && !m->is_wide && !m->is_sparse ? 1 : 2;
}

// The size of the character at `text` if it is valid UTF-8, else 0.
static size_t character_size(const char *text)
{
    const uint8_t first = (uint8_t)*text;
    const size_t size = first < 0x80 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
    json_t *probe = strnlen(text, size) == size ? json_stringn(text, size) : NULL;
    const bool valid = probe != NULL;
    json_decref(probe);
    return valid ? size : 0;
}

void manifest_add_credit(Manifest *manifest, const char *text)
{
    char *credit = manifest->info.credit;
    if (!text || !*text || strstr(credit, text))
        return;
    char *joined = text_format("%s%s%s", credit, *credit ? CREDIT_SEPARATOR : "", text);
    size_t kept = 0;
    for (const char *next = joined; *next;) {
        const size_t size = character_size(next), taken = size ? size : 1;
        if (kept + taken >= sizeof manifest->info.credit)
            break;
        const bool control = (uint8_t)*next < ' ' || *next == 0x7f;
        memcpy(credit + kept, !size ? "?" : control ? " " : next, taken);
        kept += taken;
        next += taken;
    }
    credit[kept] = '\0';
    free(joined);
}

// Of the values rather than the text, so that re-indenting the file does no harm.
static uint32_t checksum_of(const Manifest *m)
{
    Bytes bytes = {0};
    const double scalars[] = {
        m->info.height_scale,      m->info.height_offset, m->info.height_range_m[0],
        m->info.height_range_m[1], m->info.shift,         m->info.imagery_coverage,
        m->info.height_rounding_m};
    append_reals(&bytes, scalars, COUNT_OF(scalars));
    append_reals(&bytes, m->info.grid.transform, 6);
    for (int32_t i = 0; i < m->info.grid.order * m->info.grid.order; i++)
        append_reals(&bytes, (double[]){m->lattice[i].lat_deg, m->lattice[i].lon_deg}, 2);
    for (const Layer *l = m->info.layers; l < m->info.layers + LAYER_COUNT; l++)
        if (l->present)
            append_reals(&bytes,
                         (double[]){l->pyramid.width, l->pyramid.height, l->bits, (double)l->bytes,
                                    m->digests[l - m->info.layers]},
                         5);
    const Grid *grid = &m->info.grid;
    const Graticule *g = &grid->graticule;
    if (oldest_format(m) >= 2)
        append_reals(&bytes, (double[]){grid->body.radius_m, grid->body.flattening, grid->kind}, 3);
    if (grid->kind != GRID_LATTICE)
        append_reals(&bytes, (double[]){g->lon_deg, g->lon_step_deg, g->row_deg, g->row_step_deg},
                     4);
    for (int32_t id = 0; m->is_sparse && id < LAYER_COUNT; id++)
        if (m->info.layers[id].present)
            append_reals(&bytes,
                         (double[]){(double)m->indexes[id].runs, (double)m->indexes[id].bytes}, 2);
    const uint32_t checksum = bytes_checksum(0, bytes.items, bytes.count);
    free(bytes.items);
    return checksum;
}

static void format_grid(const Manifest *m, json_t *root)
{
    const Grid *grid = &m->info.grid;
    const Graticule *g = &grid->graticule;
    if (oldest_format(m) >= 2) {
        json_object_set_new(root, "body",
                            json_pack("{sf sf}", "radius", grid->body.radius_m, "flattening",
                                      grid->body.flattening));
        json_object_set_new(root, "grid", json_string(grid_kinds[grid->kind]));
    }
    if (grid->kind != GRID_LATTICE) {
        json_object_set_new(
            root, "graticule",
            json_pack("[ffff]", g->lon_deg, g->lon_step_deg, g->row_deg, g->row_step_deg));
        return;
    }
    json_t *lattice = json_array();
    for (int32_t i = 0; i < m->info.grid.order * m->info.grid.order; i++)
        json_array_append_new(lattice,
                              json_pack("[ff]", m->lattice[i].lat_deg, m->lattice[i].lon_deg));
    json_object_set_new(root, "lattice", lattice);
}

char *manifest_format(const Manifest *m)
{
    const double *t = m->info.grid.transform;
    json_t *crs = json_string(m->info.crs); // NULL unless it is UTF-8
    json_t *root = json_pack(
        "{si so s[ffffff] sf sf sf s[ff] si si sf}", "format", oldest_format(m), "crs",
        crs ? crs : json_string("unnamed"), "transform", t[0], t[1], t[2], t[3], t[4], t[5],
        "height_scale", m->info.height_scale, "height_offset", m->info.height_offset,
        "height_rounding", m->info.height_rounding_m, "height_range", m->info.height_range_m[0],
        m->info.height_range_m[1], "imagery_shift", m->info.shift, "imagery_quality",
        m->info.quality, "imagery_coverage", m->info.imagery_coverage);
    for (int32_t id = 0; id < LAYER_COUNT; id++) {
        const Layer *l = &m->info.layers[id];
        if (l->present)
            json_object_set_new(root, layer_name((LayerId)id),
                                json_pack("{s[ii] si si sI sI}", "size", l->pyramid.width,
                                          l->pyramid.height, "levels", l->pyramid.levels, "bits",
                                          l->bits, "bytes", (json_int_t)l->bytes, "digest",
                                          (json_int_t)m->digests[id]));
        if (l->present && m->is_sparse)
            json_object_update_new(json_object_get(root, layer_name((LayerId)id)),
                                   json_pack("{sI sI}", "index_runs",
                                             (json_int_t)m->indexes[id].runs, "index_bytes",
                                             (json_int_t)m->indexes[id].bytes));
    }
    if (m->is_sparse)
        json_object_set_new(root, "sparse", json_true());
    if (m->info.credit[0])
        json_object_set_new(root, "credit", json_string(m->info.credit));
    format_grid(m, root);
    json_object_set_new(root, "checksum", json_integer(checksum_of(m)));
    char *json = json_dumps(root, JSON_INDENT(1));
    char *text = text_format("%s\n", json ? json : "");
    free(json);
    json_decref(root);
    return text;
}

static bool parse_layer(json_t *root, LayerId id, Layer *layer, uint32_t *digest_out, Error *error)
{
    json_t *entry = json_object_get(root, layer_name(id));
    if (!entry)
        return id != LAYER_HEIGHT || FAIL(error, "it lists no heights");
    json_int_t bytes, digest;
    json_error_t why;
    if (json_unpack_ex(entry, &why, 0, "{s[ii!] si si sI sI}", "size", &layer->pyramid.width,
                       &layer->pyramid.height, "levels", &layer->pyramid.levels, "bits",
                       &layer->bits, "bytes", &bytes, "digest", &digest) != 0)
        return FAIL(error, "%s: %s", layer_name(id), why.text);
    layer->present = true;
    layer->bytes = (uint64_t)bytes;
    *digest_out = (uint32_t)digest;
    return (layer->bits >= 8 && layer->bits <= MOST_HEIGHT_BITS && bytes > 0) ||
           FAIL(error, "%s has impossible bits or bytes", layer_name(id));
}

static bool parse_index_extent(json_t *root, LayerId id, IndexExtent *extent, Error *error)
{
    enum { MOST_RUNS = 1 << 24 }; // more than every other page of the largest layer
    json_int_t runs = 0, bytes = 0;
    json_unpack(json_object_get(root, layer_name(id)), "{sI sI}", "index_runs", &runs,
                "index_bytes", &bytes);
    *extent = (IndexExtent){(uint64_t)runs, (uint64_t)bytes};
    return (runs >= 1 && runs <= MOST_RUNS && bytes > 32 * runs) ||
           FAIL(error, "%s has an impossible index", layer_name(id));
}

static bool parse_layers(json_t *root, Manifest *manifest, Error *error)
{
    Layer stated[LAYER_COUNT] = {0};
    manifest->is_sparse =
        manifest->info.format >= 2 && json_is_true(json_object_get(root, "sparse"));
    for (int32_t id = 0; id < LAYER_COUNT; id++)
        if (!parse_layer(root, (LayerId)id, &stated[id], &manifest->digests[id], error) ||
            (manifest->is_sparse && stated[id].present &&
             !parse_index_extent(root, (LayerId)id, &manifest->indexes[id], error)))
            return false;
    memcpy(manifest->info.layers, stated, sizeof stated);
    manifest->info.grid.width = stated[LAYER_HEIGHT].pyramid.width;
    manifest->info.grid.height = stated[LAYER_HEIGHT].pyramid.height;
    if (!manifest_shape_layers(manifest, stated[LAYER_IMAGERY].pyramid.width,
                               stated[LAYER_IMAGERY].pyramid.height, error))
        return false;
    for (int32_t id = 0; id < LAYER_COUNT; id++) {
        const Layer *a = &stated[id], *b = &manifest->info.layers[id];
        if (a->present && (a->pyramid.width < 1 || a->pyramid.width != b->pyramid.width ||
                           a->pyramid.height != b->pyramid.height ||
                           a->pyramid.levels != b->pyramid.levels || a->bits != b->bits))
            return FAIL(error, "%s does not fit the other layers", layer_name((LayerId)id));
    }
    return true;
}

static bool parse_lattice(json_t *lattice, Manifest *manifest, Error *error)
{
    Grid *grid = &manifest->info.grid;
    const size_t count = json_array_size(lattice);
    grid->order = (int32_t)sqrt((double)count);
    if (grid->order < 2 || grid->order > MOST_GRID_ORDER ||
        (size_t)grid->order * (size_t)grid->order != count)
        return FAIL(error, "its lattice has %zu points", count);
    for (size_t i = 0; i < count; i++) {
        LatLon *place = &manifest->lattice[i];
        if (json_unpack(json_array_get(lattice, i), "[FF!]", &place->lat_deg, &place->lon_deg) != 0)
            return FAIL(error, "its lattice holds something other than places");
    }
    grid_fit(grid, manifest->lattice);
    return true;
}

static bool parse_graticule(json_t *numbers, Grid *grid, Error *error)
{
    Graticule *g = &grid->graticule;
    if (json_unpack(numbers, "[FFFF!]", &g->lon_deg, &g->lon_step_deg, &g->row_deg,
                    &g->row_step_deg) != 0)
        return FAIL(error, "its graticule is not four numbers");
    // A last row may overhang a pole, and by more where it is one of few.
    const double most_row_deg =
        (grid->kind == GRID_MERCATOR ? 720 : 90) + 2 * fabs(g->row_step_deg);
    return (fabs(g->lon_deg) <= 1080 && fabs(g->row_step_deg) <= 360 &&
            fabs(g->lon_step_deg) * (grid->width - 0.01) <= 360 &&
            fmax(fabs(g->row_deg), fabs(g->row_deg + g->row_step_deg * grid->height)) <=
                most_row_deg) ||
           FAIL(error, "its graticule does not fit on a globe");
}

static bool parse_body_and_kind(json_t *root, Grid *grid, Error *error)
{
    const char *kind;
    json_error_t why;
    if (json_unpack_ex(root, &why, 0, "{s{sF sF} ss}", "body", "radius", &grid->body.radius_m,
                       "flattening", &grid->body.flattening, "grid", &kind) != 0)
        return FAIL(error, "%s", why.text);
    if (!(grid->body.radius_m >= 1 && grid->body.radius_m <= 1e9 && grid->body.flattening >= 0 &&
          grid->body.flattening < 0.9))
        return FAIL(error, "its body is impossible");
    for (size_t i = 0; i < COUNT_OF(grid_kinds); i++) {
        grid->kind = (GridKind)i;
        if (strcmp(kind, grid_kinds[i]) == 0)
            return true;
    }
    return FAIL(error, "its grid is of no known kind");
}

static bool parse_grid(json_t *root, Manifest *manifest, Error *error)
{
    Grid *grid = &manifest->info.grid;
    grid->body = WGS84;
    manifest->is_wide = manifest->info.format >= 2;
    if ((manifest->info.format >= 2 && !parse_body_and_kind(root, grid, error)) ||
        !(grid->kind == GRID_LATTICE
              ? parse_lattice(json_object_get(root, "lattice"), manifest, error)
              : parse_graticule(json_object_get(root, "graticule"), grid, error)))
        return false;
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    const double *t = grid->transform;
    return (vec3_length(vec3_cross(across, down)) > 1e-12 && isnormal(t[1] * t[5] - t[2] * t[4])) ||
           FAIL(error, "its cells have no area");
}

static bool parse_fields(json_t *root, Manifest *m, Error *error)
{
    const char *crs;
    json_int_t checksum;
    json_error_t why;
    double *t = m->info.grid.transform, *range = m->info.height_range_m;
    if (json_unpack_ex(root, &why, 0, "{ss s[FFFFFF!] sF sF sF s[FF!] si si sF sI}", "crs", &crs,
                       "transform", &t[0], &t[1], &t[2], &t[3], &t[4], &t[5], "height_scale",
                       &m->info.height_scale, "height_offset", &m->info.height_offset,
                       "height_rounding", &m->info.height_rounding_m, "height_range", &range[0],
                       &range[1], "imagery_shift", &m->info.shift, "imagery_quality",
                       &m->info.quality, "imagery_coverage", &m->info.imagery_coverage, "checksum",
                       &checksum) != 0)
        return FAIL(error, "%s", why.text);
    snprintf(m->info.crs, sizeof m->info.crs, "%s", crs);
    manifest_add_credit(m, json_string_value(json_object_get(root, "credit")));
    if (!(m->info.height_scale > 0 && m->info.height_scale < 1e6 &&
          fabs(m->info.height_offset) < 1e7 && m->info.height_rounding_m >= 0 &&
          range[0] <= range[1] && range[0] > -1e7 && range[1] < 1e7))
        return FAIL(error, "its heights are impossible");
    return parse_layers(root, m, error) && parse_grid(root, m, error) &&
           (checksum == checksum_of(m) || FAIL(error, "its checksum does not match"));
}

bool manifest_parse(const uint8_t *text, size_t size, Manifest *manifest, Error *error)
{
    memset(manifest, 0, sizeof *manifest);
    json_error_t why;
    char *decoded = text_decode(text, size); // an editor may have saved it
    json_t *root = json_loads(decoded, 0, &why);
    free(decoded);
    if (!root)
        return FAIL(error, MANIFEST_FILE " is not JSON: line %d: %s", why.line, why.text);
    const json_int_t format = json_integer_value(json_object_get(root, "format"));
    manifest->info.format = (int32_t)format;
    bool ok = false;
    if (format > PACK_FORMAT)
        error_set(error, STATUS_FAILED,
                  "the pack has format version %lld, and this Terrawave reads up to version %d; "
                  "install a newer one",
                  format, PACK_FORMAT);
    else if (format < 1)
        error_set(error, STATUS_FAILED,
                  MANIFEST_FILE " is not a Terrawave manifest: it has no format version");
    else if (!(ok = parse_fields(root, manifest, error)))
        error_prefix(error, MANIFEST_FILE " is damaged%s",
                     format > 1 ? ", for format version 2" : "");
    json_decref(root);
    return ok;
}
