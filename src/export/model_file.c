#include "export/model_file.h"

#include <jansson.h>

#include "base/files.h"

ModelFormat model_format_of(const char *path)
{
    static const char *const extensions[MODEL_FORMAT_COUNT] = {".obj", ".ply", ".stl", ".glb"};
    int32_t format = 0;
    while (format < MODEL_FORMAT_COUNT && !path_has_extension(path, extensions[format]))
        format++;
    return (ModelFormat)format;
}

static void flush(Bytes *bytes, FILE *stream)
{
    if (bytes->count)
        fwrite(bytes->items, 1, bytes->count, stream);
    bytes->count = 0;
}

static void append_floats(Bytes *bytes, const float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        bytes_append_float_le(bytes, values[i]);
}

static void append_direction(Bytes *bytes, const double v[3])
{
    const double length = sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
    for (int32_t axis = 0; axis < 3; axis++)
        bytes_append_float_le(bytes, (float)(length > 0 ? v[axis] / length : axis == 1));
}

static bool has_credit(const Model *model)
{
    return model->credit && *model->credit;
}

// Across or down the texture, from 0 to 1.
static double texture_place(const Model *model, const ModelVertex *v, size_t axis)
{
    return ((axis ? v->place.y : v->place.x) + (double)v->within[axis]) * model->uv_scale[axis] +
           model->uv_offset[axis];
}

static void write_obj(const Model *model, FILE *stream)
{
    const bool textured = model->texture.count > 0;
    if (has_credit(model)) // the space keeps a last backslash from joining the next line on
        fprintf(stream, "# %s \n", model->credit);
    const ModelVertex *end = model->vertices.items + model->vertices.count;
    for (const ModelVertex *v = model->vertices.items; v < end; v++)
        fprintf(stream, "v %.9g %.9g %.9g\n", (double)v->position[0], (double)v->position[1],
                (double)v->position[2]);
    for (const ModelVertex *v = model->vertices.items; textured && v < end; v++)
        fprintf(stream, "vt %.7f %.7f\n", texture_place(model, v, 0),
                1 - texture_place(model, v, 1));
    if (textured)
        fputs("usemtl ground\n", stream);
    for (const uint32_t *i = model->indices.items; i < model->indices.items + model->indices.count;
         i += 3) {
        const uint32_t a = i[0] + 1, b = i[1] + 1, c = i[2] + 1;
        if (textured)
            fprintf(stream, "f %u/%u %u/%u %u/%u\n", a, a, b, b, c, c);
        else
            fprintf(stream, "f %u %u %u\n", a, b, c);
    }
}

// Writes NAME.mtl and NAME-texture.jpg beside NAME.obj, and the line that leads to them. The
// picture is not NAME.jpg, which may well be the imagery.
static bool write_material(const Model *model, const char *path, FILE *obj, Error *error)
{
    char *stem = text_format("%.*s", (int)(strlen(path) - strlen(".obj")), path),
         *name = strrchr(stem, '/') ? strrchr(stem, '/') + 1 : stem;
    for (char *c = name; *c; c++) // these mean something to OBJ's readers
        if ((unsigned char)*c <= ' ' || *c == '#' || *c == '\\' || (*c == '-' && c == name))
            *c = '_';
    char *picture = text_format("%s-texture.jpg", stem), *library = text_format("%s.mtl", stem),
         *text = text_format("newmtl ground\nKd 1 1 1\nKs 0 0 0\nillum 1\nmap_Kd %s-texture.jpg\n",
                             name);
    const bool ok = file_write(picture, model->texture.items, model->texture.count, error) &&
                    file_write(library, text, strlen(text), error);
    fprintf(obj, "mtllib %s.mtl\n", name);
    free(stem);
    free(picture);
    free(library);
    free(text);
    return ok;
}

static void write_ply(const Model *model, FILE *stream)
{
    fputs("ply\nformat binary_little_endian 1.0\n", stream);
    if (has_credit(model))
        fprintf(stream, "comment %s\n", model->credit);
    fprintf(stream,
            "element vertex %zu\n"
            "property float x\nproperty float y\nproperty float z\n"
            "element face %zu\nproperty list uchar int vertex_indices\nend_header\n",
            model->vertices.count, model->indices.count / 3);
    Bytes record = {0};
    for (size_t i = 0; i < model->vertices.count; i++) {
        append_floats(&record, model->vertices.items[i].position, 3);
        flush(&record, stream);
    }
    for (size_t i = 0; i < model->indices.count; i += 3) {
        bytes_append_le(&record, 3, 1);
        for (size_t corner = 0; corner < 3; corner++)
            bytes_append_le(&record, model->indices.items[i + corner], 4);
        flush(&record, stream);
    }
    free(record.items);
}

static void write_stl(const Model *model, FILE *stream)
{
    fprintf(stream, "%-10s%-70.70s", "Terrawave", has_credit(model) ? model->credit : "");
    Bytes record = {0};
    bytes_append_le(&record, model->indices.count / 3, 4);
    for (size_t t = 0; t < model->indices.count / 3; t++) {
        double normal[3];
        model_face_normal(model, t, normal);
        append_direction(&record, normal);
        for (size_t corner = 0; corner < 3; corner++)
            append_floats(&record,
                          model->vertices.items[model->indices.items[3 * t + corner]].position, 3);
        bytes_append_le(&record, 0, 2);
        flush(&record, stream);
    }
    free(record.items);
}

enum { VIEW_POSITIONS, VIEW_NORMALS, VIEW_UVS, VIEW_INDICES, VIEW_TEXTURE, VIEW_COUNT };

typedef struct {
    Bytes data;
    size_t ends[VIEW_COUNT];
    float low[3], high[3];
} GltfBuffer;

static void append_normals(const Model *model, Bytes *data)
{
    double *sums = NEW_ZEROED(double, 3 * model->vertices.count);
    for (size_t t = 0; t < model->indices.count / 3; t++) {
        double normal[3];
        model_face_normal(model, t, normal);
        // Walls would bend the light on the ground along its rim.
        const double weight = normal[2] == 0 ? 1e-6 : 1;
        for (size_t i = 0; i < 9; i++)
            sums[3 * (size_t)model->indices.items[3 * t + i / 3] + i % 3] += weight * normal[i % 3];
    }
    for (const double *n = sums; n < sums + 3 * model->vertices.count; n += 3)
        append_direction(data, (double[]){n[0], n[2], -n[1]});
    free(sums);
}

static GltfBuffer fill_buffer(const Model *model)
{
    GltfBuffer buffer = {.low = {INFINITY, INFINITY, INFINITY},
                         .high = {-INFINITY, -INFINITY, -INFINITY}};
    Bytes *data = &buffer.data;
    const ModelVertex *end = model->vertices.items + model->vertices.count;
    for (const ModelVertex *v = model->vertices.items; v < end; v++) {
        const float position[3] = {v->position[0], v->position[2], -v->position[1]};
        append_floats(data, position, 3);
        for (int32_t axis = 0; axis < 3; axis++) {
            buffer.low[axis] = min_f32(buffer.low[axis], position[axis]);
            buffer.high[axis] = max_f32(buffer.high[axis], position[axis]);
        }
    }
    buffer.ends[VIEW_POSITIONS] = data->count;
    append_normals(model, data);
    buffer.ends[VIEW_NORMALS] = data->count;
    for (const ModelVertex *v = model->vertices.items; v < end; v++)
        append_floats(
            data, (float[]){(float)texture_place(model, v, 0), (float)texture_place(model, v, 1)},
            2);
    buffer.ends[VIEW_UVS] = data->count;
    for (size_t i = 0; i < model->indices.count; i++)
        bytes_append_le(data, model->indices.items[i], 4);
    buffer.ends[VIEW_INDICES] = data->count;
    bytes_append(data, model->texture.items, model->texture.count);
    buffer.ends[VIEW_TEXTURE] = data->count;
    bytes_append_le(data, 0, (int32_t)(-data->count % 4));
    return buffer;
}

// The caller frees it.
static char *describe_gltf(const Model *model, const GltfBuffer *buffer)
{
    enum {
        GL_UINT = 5125,
        GL_REAL = 5126,
        GL_CLAMP = 33071,
        GL_VERTICES = 34962,
        GL_ELEMENTS = 34963
    };
    json_t *views = json_array(), *accessors = json_array();
    for (int32_t view = 0; view < VIEW_COUNT; view++) {
        const size_t start = view ? buffer->ends[view - 1] : 0;
        json_t *entry = json_pack("{si sI sI}", "buffer", 0, "byteOffset", (json_int_t)start,
                                  "byteLength", (json_int_t)(buffer->ends[view] - start));
        json_array_append_new(views, entry);
        if (view == VIEW_TEXTURE)
            break;
        const bool indices = view == VIEW_INDICES;
        json_object_set_new(entry, "target", json_integer(indices ? GL_ELEMENTS : GL_VERTICES));
        json_array_append_new(
            accessors,
            json_pack("{si si sI ss}", "bufferView", view, "componentType",
                      indices ? GL_UINT : GL_REAL, "count",
                      (json_int_t)(indices ? model->indices.count : model->vertices.count), "type",
                      (const char *[]){"VEC3", "VEC3", "VEC2", "SCALAR"}[view]));
    }
    for (int32_t end = 0; end < 2; end++) {
        const float *v = end ? buffer->high : buffer->low;
        json_object_set_new(json_array_get(accessors, VIEW_POSITIONS), end ? "max" : "min",
                            json_pack("[fff]", (double)v[0], (double)v[1], (double)v[2]));
    }
    json_t *primitive =
        json_pack("{s{si si si} si si}", "attributes", "POSITION", VIEW_POSITIONS, "NORMAL",
                  VIEW_NORMALS, "TEXCOORD_0", VIEW_UVS, "indices", VIEW_INDICES, "material", 0);
    json_t *material = json_pack("{s{s{si} sf}}", "pbrMetallicRoughness", "baseColorTexture",
                                 "index", 0, "metallicFactor", 0.0);
    json_t *root =
        json_pack("{s{ss ss} si s[{s[i]}] s[{si ss}] s[{s[o]}] s[o] s[{si si}] s[{si si}] s[{si "
                  "ss}] so so s[{sI}]}",
                  "asset", "version", "2.0", "generator", "Terrawave " TERRAWAVE_VERSION, "scene",
                  0, "scenes", "nodes", 0, "nodes", "mesh", 0, "name", "terrain", "meshes",
                  "primitives", primitive, "materials", material, "textures", "source", 0,
                  "sampler", 0, "samplers", "wrapS", GL_CLAMP, "wrapT", GL_CLAMP, "images",
                  "bufferView", VIEW_TEXTURE, "mimeType", "image/jpeg", "accessors", accessors,
                  "bufferViews", views, "buffers", "byteLength", (json_int_t)buffer->data.count);
    if (has_credit(model))
        json_object_set_new(json_object_get(root, "asset"), "copyright",
                            json_string(model->credit));
    char *text = json_dumps(root, JSON_COMPACT);
    json_decref(root);
    return text;
}

static void write_glb(const Model *model, FILE *stream)
{
    GltfBuffer buffer = fill_buffer(model);
    char *text = describe_gltf(model, &buffer);
    const size_t length = strlen(text), padded = (length + 3) / 4 * 4;
    Bytes head = {0};
    bytes_append(&head, "glTF", 4);
    bytes_append_le(&head, 2, 4);
    bytes_append_le(&head, 12 + 8 + padded + 8 + buffer.data.count, 4);
    bytes_append_le(&head, padded, 4);
    bytes_append(&head, "JSON", 4);
    bytes_append(&head, text, length);
    bytes_append(&head, "   ", padded - length);
    bytes_append_le(&head, buffer.data.count, 4);
    bytes_append(&head, "BIN", 4);
    flush(&head, stream);
    flush(&buffer.data, stream);
    free(head.items);
    free(buffer.data.items);
    free(text);
}

bool model_write(const Model *model, const char *path, Error *error)
{
    static void (*const writers[MODEL_FORMAT_COUNT])(const Model *, FILE *) = {
        write_obj, write_ply, write_stl, write_glb};
    const ModelFormat format = model_format_of(path);
    if (format == MODEL_GLB &&
        32 * model->vertices.count + 4 * model->indices.count + model->texture.count >
            UINT32_MAX - 65536)
        return FAIL(error,
                    "%zu triangles do not fit in a glb file's 4 GB; ask for fewer, or write .ply",
                    model->indices.count / 3);
    Output output;
    if (!output_open(&output, path, error))
        return false;
    if (format == MODEL_OBJ && model->texture.count &&
        !write_material(model, path, output.stream, error)) {
        output_discard(&output);
        return false;
    }
    writers[format](model, output.stream);
    return output_commit(&output, error);
}
