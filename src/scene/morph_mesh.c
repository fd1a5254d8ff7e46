#include "scene/morph_mesh.h"

enum { BATCH_VERTICES = 8192 };

void morph_mesh_open_part(MorphMesh *morph, const TexturePatch *from, const TexturePatch *to)
{
    const MeshPart part = {
        .from = from,
        .to = to,
        .first_index = (uint32_t)morph->indices.count,
        .first_vertex = (uint32_t)morph->vertices.count,
        .bounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}}};
    LIST_PUSH(morph->parts, part);
}

uint32_t morph_mesh_add_vertex(MorphMesh *morph, const Vertex *vertex)
{
    LIST_PUSH(morph->vertices, *vertex);
    return (uint32_t)morph->vertices.count - 1;
}

void morph_mesh_add_fan(MorphMesh *morph, const uint32_t *vertices, int32_t count)
{
    for (int32_t i = 2; i < count; i++) {
        LIST_PUSH(morph->indices, vertices[0]);
        LIST_PUSH(morph->indices, vertices[morph->mirrored ? i - 1 : i]);
        LIST_PUSH(morph->indices, vertices[morph->mirrored ? i : i - 1]);
        morph->parts.items[morph->parts.count - 1].index_count += 3;
    }
}

static void measure_part(const MorphMesh *morph, MeshPart *part, size_t end)
{
    const double stretch = 1 / (1 - morph->body.flattening);
    double most_m2 = 0;
    for (const Vertex *vertex = morph->vertices.items + part->first_vertex;
         vertex < morph->vertices.items + end; vertex++) {
        for (int32_t which = 0; which < 2; which++) {
            const float *position = which ? vertex->to : vertex->from;
            for (int32_t axis = 0; axis < 3; axis++) {
                part->bounds.low[axis] = min_f32(part->bounds.low[axis], position[axis]);
                part->bounds.high[axis] = max_f32(part->bounds.high[axis], position[axis]);
            }
            Vec3 on_sphere = vec3_add(morph->origin, vec3_load(position));
            on_sphere.z *= stretch;
            most_m2 =
                vec3_dot(on_sphere, on_sphere) > most_m2 ? vec3_dot(on_sphere, on_sphere) : most_m2;
        }
    }
    part->top_m = sqrt(most_m2) - morph->body.radius_m;
}

void morph_mesh_finish(MorphMesh *morph)
{
    for (size_t i = 0; i < morph->parts.count; i++) {
        MeshPart *part = &morph->parts.items[i];
        const size_t end =
            i + 1 < morph->parts.count ? part[1].first_vertex : morph->vertices.count;
        if (part->index_count == 0)
            continue;
        measure_part(morph, part, end);
        if (morph->batches.count == 0 ||
            morph->batches.items[morph->batches.count - 1].vertex_count >= BATCH_VERTICES)
            LIST_PUSH(morph->batches, (MeshBatch){.first_vertex = part->first_vertex,
                                                  .first_index = part->first_index});
        MeshBatch *batch = &morph->batches.items[part->batch = (uint32_t)morph->batches.count - 1];
        for (size_t j = 0; j < part->index_count; j++)
            morph->indices.items[part->first_index + j] -= (uint32_t)batch->first_vertex;
        part->first_index -= (uint32_t)batch->first_index;
        batch->vertex_count = end - batch->first_vertex;
        batch->index_count += part->index_count;
    }
}

bool morph_mesh_awaits_upload(const MorphMesh *morph)
{
    return morph->uploaded < morph->batches.count;
}

static void drop_geometry(MorphMesh *morph)
{
    free(morph->vertices.items);
    free(morph->indices.items);
    memset(&morph->vertices, 0, sizeof morph->vertices);
    memset(&morph->indices, 0, sizeof morph->indices);
}

void morph_mesh_upload_next(MorphMesh *morph, RenderBackend *backend)
{
    MeshBatch *batch = &morph->batches.items[morph->uploaded++];
    const MeshData data = {morph->vertices.items + batch->first_vertex,
                           morph->indices.items + batch->first_index, batch->vertex_count,
                           batch->index_count};
    batch->uploaded = backend->methods->create_mesh(backend, &data);
    if (!morph_mesh_awaits_upload(morph))
        drop_geometry(morph);
}

void morph_mesh_free(MorphMesh *morph, RenderBackend *backend)
{
    for (size_t i = 0; i < morph->uploaded; i++)
        backend->methods->destroy_mesh(backend, morph->batches.items[i].uploaded);
    drop_geometry(morph);
    free(morph->parts.items);
    free(morph->batches.items);
    *morph = (MorphMesh){0};
}
