#include "export/model.h"

#include "base/map.h"

Model model_from_mesh(const Mesh *mesh, const Heights *heights, const Placement *placement)
{
    Model model = {0};
    LIST_RESERVE(model.vertices, mesh->points.count);
    LIST_RESERVE(model.indices, mesh->indices.count);
    for (size_t i = 0; i < mesh->points.count; i++) {
        const MeshPoint p = mesh->points.items[i];
        LIST_PUSH(model.vertices,
                  (ModelVertex){{(float)(placement->across * p.x + placement->shear * p.y),
                                 (float)(placement->down * p.y + placement->top),
                                 (float)(heights_at(heights, p) * placement->exaggeration)},
                                p});
    }
    const bool turned = placement->across * placement->down < 0;
    for (size_t i = 0; i < mesh->indices.count; i++)
        LIST_PUSH(model.indices, mesh->indices.items[turned ? i + 2 - 2 * (i % 3) : i]);
    return model;
}

static void add_triangle(Model *model, uint32_t a, uint32_t b, uint32_t c)
{
    LIST_PUSH(model->indices, a);
    LIST_PUSH(model->indices, b);
    LIST_PUSH(model->indices, c);
}

// `feet` holds 0 for a vertex that has none yet.
static uint32_t foot_of(Model *model, uint32_t *feet, uint32_t index, float base)
{
    if (!feet[index]) {
        ModelVertex foot = model->vertices.items[index];
        foot.position[2] = base;
        feet[index] = (uint32_t)model->vertices.count;
        LIST_PUSH(model->vertices, foot);
    }
    return feet[index];
}

// Keys of start << 32 | end. An edge is dropped when its twin comes, so few are held at once.
static Map open_edges(const Model *model)
{
    Map edges = {0};
    for (size_t i = 0; i < model->indices.count; i++) {
        const uint64_t start = model->indices.items[i],
                       end = model->indices.items[i % 3 == 2 ? i - 2 : i + 1];
        if (map_has(&edges, end << 32 | start))
            map_remove(&edges, end << 32 | start);
        else
            map_put(&edges, start << 32 | end)->number = start << 32 | end;
    }
    return edges;
}

void model_make_solid(Model *model, double thickness, bool convex)
{
    const size_t top_vertices = model->vertices.count, top_indices = model->indices.count;
    float base = INFINITY;
    for (size_t i = 0; i < top_vertices; i++)
        base = min_f32(base, model->vertices.items[i].position[2]);
    base = min_f32(base - (float)thickness, nextafterf(base, -INFINITY));
    if (convex) { // the first and last vertices are opposite corners
        const ModelVertex a = model->vertices.items[0], b = model->vertices.items[top_vertices - 1];
        LIST_PUSH(model->vertices, (ModelVertex){{(a.position[0] + b.position[0]) / 2,
                                                  (a.position[1] + b.position[1]) / 2, base},
                                                 {b.place.x / 2, b.place.y / 2}});
    }
    uint32_t *feet = NEW_ZEROED(uint32_t, top_vertices);
    Map edges = open_edges(model);
    size_t cursor = 0;
    for (const MapValue *edge; (edge = map_next(&edges, &cursor));) {
        const uint32_t start = (uint32_t)(edge->number >> 32), end = (uint32_t)edge->number;
        const uint32_t start_foot = foot_of(model, feet, start, base),
                       end_foot = foot_of(model, feet, end, base);
        add_triangle(model, end, start, start_foot);
        add_triangle(model, end, start_foot, end_foot);
        if (convex)
            add_triangle(model, end_foot, start_foot, (uint32_t)top_vertices);
    }
    for (size_t i = 0; i < top_indices && !convex; i++) {
        const uint32_t foot = foot_of(model, feet, model->indices.items[i + 2 - 2 * (i % 3)], base);
        LIST_PUSH(model->indices, foot);
    }
    map_free(&edges);
    free(feet);
}

void model_face_normal(const Model *model, size_t triangle, double normal[3])
{
    const uint32_t *corners = model->indices.items + 3 * triangle;
    const float *a = model->vertices.items[corners[0]].position,
                *b = model->vertices.items[corners[1]].position,
                *c = model->vertices.items[corners[2]].position;
    for (int32_t axis = 0; axis < 3; axis++) {
        const int32_t u = (axis + 1) % 3, v = (axis + 2) % 3;
        normal[axis] = ((double)b[u] - a[u]) * ((double)c[v] - a[v]) -
                       ((double)b[v] - a[v]) * ((double)c[u] - a[u]);
    }
}

void model_free(Model *model)
{
    free(model->vertices.items);
    free(model->indices.items);
    free(model->texture.items);
}
