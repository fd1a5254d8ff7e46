#include "export/model_solid.h"

#include "base/map.h"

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

// The corner that comes `steps` after this one in its triangle.
static size_t corner_after(size_t corner, size_t steps)
{
    return corner - corner % 3 + (corner + steps) % 3;
}

static uint64_t edge_key(uint64_t start, uint64_t end)
{
    return start << 32 | end;
}

// By edge_key. An edge is dropped when its twin comes, so few are held at once.
static Map open_edges(const Model *model)
{
    Map edges = {0};
    for (size_t i = 0; i < model->indices.count; i++) {
        const uint64_t start = model->indices.items[i],
                       end = model->indices.items[corner_after(i, 1)];
        if (map_has(&edges, edge_key(end, start)))
            map_remove(&edges, edge_key(end, start));
        else
            map_put(&edges, edge_key(start, end))->number = edge_key(start, end);
    }
    return edges;
}

// Moves a vertex into the wedge of ground that turns left from `first` to `last`.
static void move_inwards(ModelVertex *vertex, const ModelVertex *first, const ModelVertex *last)
{
    // Of a cell: enough to survive single precision, and too little to turn a triangle over.
    const double share = 1.0 / 32;
    double angles[2], cell = INFINITY;
    for (size_t i = 0; i < 2; i++) {
        const ModelVertex *end = i ? last : first;
        const double dx = (double)end->position[0] - vertex->position[0],
                     dy = (double)end->position[1] - vertex->position[1];
        angles[i] = atan2(dy, dx);
        cell = fmin(cell, hypot(dx, dy) / hypot(end->place.x - vertex->place.x,
                                                end->place.y - vertex->place.y));
    }
    const double middle = angles[0] + fmod(angles[1] - angles[0] + 2 * PI, 2 * PI) / 2;
    vertex->position[0] += (float)(share * cell * cos(middle));
    vertex->position[1] += (float)(share * cell * sin(middle));
}

// Walks round the fan of triangles that starts at `corner`, whose edge from the pinch is open.
static void part_fan(Model *model, const uint32_t *indices, const Map *corners, size_t corner,
                     uint32_t own)
{
    const uint32_t pinch = indices[corner], first = indices[corner_after(corner, 1)];
    for (;;) {
        model->indices.items[corner] = own;
        const uint64_t next = edge_key(pinch, indices[corner_after(corner, 2)]);
        if (!map_has(corners, next))
            break;
        corner = map_number(corners, next);
    }
    ModelVertex *vertices = model->vertices.items;
    move_inwards(&vertices[own], &vertices[first], &vertices[indices[corner_after(corner, 2)]]);
}

void model_part_pinches(Model *model)
{
    const size_t count = model->indices.count;
    Map edges = open_edges(model), corners = {0};
    uint8_t *fans = NEW_ZEROED(uint8_t, model->vertices.count); // each has one open edge outwards
    size_t cursor = 0;
    for (const MapValue *edge; (edge = map_next(&edges, &cursor));)
        fans[edge->number >> 32]++;
    uint32_t *indices = memcpy(NEW(uint32_t, count), model->indices.items, count * sizeof *indices);
    for (size_t i = 0; i < count; i++)
        if (fans[indices[i]] > 1)
            map_put(&corners, edge_key(indices[i], indices[corner_after(i, 1)]))->number = i;
    for (size_t i = 0; i < count; i++) {
        const uint64_t key = edge_key(indices[i], indices[corner_after(i, 1)]);
        if (!fans[indices[i]] || !map_has(&corners, key) || !map_has(&edges, key))
            continue;
        uint32_t own = indices[i]; // the last fan keeps the vertex itself
        if (--fans[own]) {
            const ModelVertex copy = model->vertices.items[own];
            own = (uint32_t)model->vertices.count;
            LIST_PUSH(model->vertices, copy);
        }
        part_fan(model, indices, &corners, i, own);
    }
    map_free(&edges);
    map_free(&corners);
    free(indices);
    free(fans);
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
                                                 {b.place.x / 2, b.place.y / 2},
                                                 {0, 0}});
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
