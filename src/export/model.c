#include "export/model.h"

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
                                p,
                                {0, 0}});
    }
    const bool turned = placement->across * placement->down < 0;
    for (size_t i = 0; i < mesh->indices.count; i++)
        LIST_PUSH(model.indices, mesh->indices.items[turned ? i + 2 - 2 * (i % 3) : i]);
    return model;
}

static void find_bounds(const Model *model, float low[3], float high[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        low[axis] = INFINITY;
        high[axis] = -INFINITY;
        for (size_t i = 0; i < model->vertices.count; i++) {
            low[axis] = min_f32(low[axis], model->vertices.items[i].position[axis]);
            high[axis] = max_f32(high[axis], model->vertices.items[i].position[axis]);
        }
    }
}

void model_scale_from_corner(Model *model, double scale)
{
    float low[3], high[3];
    find_bounds(model, low, high);
    for (size_t i = 0; i < model->vertices.count; i++) {
        float *position = model->vertices.items[i].position;
        for (size_t axis = 0; axis < 3; axis++)
            position[axis] = (float)(((double)position[axis] - low[axis]) * scale);
    }
}

double model_width(const Model *model)
{
    float low[3], high[3];
    find_bounds(model, low, high);
    return fmax((double)high[0] - low[0], (double)high[1] - low[1]);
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
