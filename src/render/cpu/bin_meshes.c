#include "render/cpu/bin_meshes.h"

#include "base/map.h"
#include "render/cpu/bins.h"

// In pixels. A town has a great many shorter edges, and they have no steps to smooth.
enum { SHORTEST_CREASE = 4 };

// Gives a list room for this many, and drops what it held.
#define LIST_RENEW(list, room) ((list).count = 0, LIST_RESERVE(list, room))

// The vertices that a batch uses, in a row. The indices count from `first`.
typedef struct {
    const float *fields;
    size_t stride, count;
    const uint32_t *indices;
    uint32_t first;
} VertexRun;

// A batch that is being binned.
typedef struct {
    const Pass *pass;
    Chunk *chunk;
    uint32_t batch;
    VertexRun run;
    Projected projected;
    uint32_t base; // of its vertices in the chunk's
} Work;

static ClipVertex unclipped_corner(const Work *work, uint32_t i)
{
    const Batch *batch = &work->pass->batches.items[work->batch];
    const Projected *projected = &work->projected;
    const float *field = work->run.fields + i;
    const size_t stride = work->run.stride;
    const Mip *to = batch->to->mips, *from = batch->from ? batch->from->mips : to;
    return (ClipVertex){
        projected->x[i],
        projected->y[i],
        projected->w[i],
        {[VALUE_DEPTH] = 1,
         [VALUE_U] = (double)field[FIELD_TO_UV * stride] * to->width,
         [VALUE_V] = (double)field[(FIELD_TO_UV + 1) * stride] * to->height,
         [VALUE_GROUND] = projected->ground[i],
         [VALUE_HAZE] = projected->haze[i],
         [VALUE_FROM_U] = (double)field[FIELD_FROM_UV * stride] * from->width,
         [VALUE_FROM_V] = (double)field[(FIELD_FROM_UV + 1) * stride] * from->height},
        projected->beyond[i] ? -1 : (int64_t)work->base + i};
}

static void add_clipped(const Work *work, const uint32_t triangle[3])
{
    const Pass *pass = work->pass;
    ClipVertex corners[MOST_CLIPPED_CORNERS];
    for (int32_t i = 0; i < 3; i++)
        corners[i] = unclipped_corner(work, triangle[i]);
    const int32_t count = clip_triangle(corners, pass->near_m);
    uint32_t placed[MOST_CLIPPED_CORNERS];
    place_corners(pass, work->chunk, work->batch, corners, count, placed);
    const ScreenVertex *all = work->chunk->vertices.items;
    bool front = false;
    for (int32_t i = 2; i < count; i++) {
        if (doubled_area(&all[placed[0]], &all[placed[i - 1]], &all[placed[i]]) <= 0)
            continue;
        front = true;
        if (!pass->style.wireframe)
            add_triangle(pass, work->chunk, placed[0], placed[i - 1], placed[i]);
    }
    for (int32_t i = 0; i < count && front; i++)
        add_edge(pass, work->chunk, placed[i], placed[(i + 1) % count]);
}

// For a batch whose vertices lie scattered through its mesh.
static VertexRun collect_vertices(Binner *binner, const Batch *batch)
{
    const size_t stride = (size_t)batch->index_count + MOST_LANES;
    LIST_RENEW(binner->indices, batch->index_count);
    LIST_RENEW(binner->fields, FIELD_COUNT * stride);
    memset(binner->fields.items, 0, FIELD_COUNT * stride * sizeof(float));
    Map places = {0}; // plus 1
    size_t count = 0;
    for (uint32_t i = 0; i < batch->index_count; i++) {
        MapValue *place = map_put(&places, batch->indices[i]);
        if (!place->number) {
            for (size_t field = 0; field < FIELD_COUNT; field++)
                binner->fields.items[field * stride + count] =
                    batch->mesh->fields[field * batch->mesh->stride + batch->indices[i]];
            place->number = ++count;
        }
        binner->indices.items[i] = (uint32_t)place->number - 1;
    }
    map_free(&places);
    return (VertexRun){binner->fields.items, stride, count, binner->indices.items, 0};
}

static VertexRun find_vertices(Binner *binner, const Batch *batch)
{
    int32_t low = INT32_MAX, high = 0;
    for (uint32_t i = 0; i < batch->index_count; i++) {
        low = min_i32(low, (int32_t)batch->indices[i]);
        high = max_i32(high, (int32_t)batch->indices[i]);
    }
    const size_t count = (size_t)(high - low) + 1;
    if (count > (size_t)2 * batch->index_count + MOST_LANES)
        return collect_vertices(binner, batch);
    return (VertexRun){batch->mesh->fields + low, batch->mesh->stride, count, batch->indices,
                       (uint32_t)low};
}

static void project(Work *work, const RasterKernels *kernels, Binner *binner)
{
    const VertexRun *run = &work->run;
    const size_t room = run->count + MOST_LANES;
    LIST_RENEW(binner->beyond, room);
    LIST_RENEW(binner->projected, 5 * room);
    float *floats = binner->projected.items;
    work->projected =
        (Projected){binner->beyond.items, floats,           floats + room, floats + 2 * room,
                    floats + 3 * room,    floats + 4 * room};
    Chunk *chunk = work->chunk;
    LIST_RESERVE(chunk->vertices, room);
    work->base = (uint32_t)chunk->vertices.count;
    kernels->project(work->pass, &work->pass->batches.items[work->batch], run->fields, run->stride,
                     run->count, &work->projected, chunk->vertices.items + work->base);
    chunk->vertices.count += run->count;
}

// Lists the triangles that face the eye, turned clockwise, and bins those that need clipping.
// Returns the length of the list.
static size_t cull(const Work *work, uint32_t *front)
{
    const VertexRun run = work->run;
    const int32_t *beyond = work->projected.beyond;
    const uint32_t *end = run.indices + work->pass->batches.items[work->batch].index_count;
    const ScreenVertex *all = work->chunk->vertices.items + work->base;
    size_t count = 0;
    for (const uint32_t *index = run.indices; index < end; index += 3) {
        const uint32_t a = index[0] - run.first, b = index[2] - run.first, c = index[1] - run.first;
        if (beyond[a] | beyond[b] | beyond[c]) {
            if (!(beyond[a] & beyond[b] & beyond[c]))
                add_clipped(work, (uint32_t[]){a, b, c});
            all = work->chunk->vertices.items + work->base;
            continue;
        }
        front[count] = a;
        front[count + 1] = b;
        front[count + 2] = c;
        count += doubled_area(&all[a], &all[b], &all[c]) > 0 ? 3 : 0;
    }
    return count;
}

static inline bool has_edge(const uint32_t triangle[3], uint32_t from, uint32_t to)
{
    return ((triangle[0] == from) & (triangle[1] == to)) |
           ((triangle[1] == from) & (triangle[2] == to)) |
           ((triangle[2] == from) & (triangle[0] == to));
}

// Round a vertex, each neighbour follows it in one triangle and leads it in the next. So the sum of
// followers less leaders is 0 unless the fan is open, and a silhouette joins two open fans. That
// finds them without knowing which triangles are neighbours.
static void add_open_edges(const Work *work, uint32_t *fans, const uint32_t *front, size_t count)
{
    const ScreenVertex *all = work->chunk->vertices.items;
    const int32_t shortest = work->pass->batches.items[work->batch].creased
                                 ? SHORTEST_CREASE << work->pass->subpixel_bits
                                 : 0;
    memset(fans, 0, work->run.count * sizeof *fans);
    for (const uint32_t *t = front; t < front + count; t += 3) {
        const uint32_t a = t[0], b = t[1], c = t[2];
        fans[a] += b - c;
        fans[b] += c - a;
        fans[c] += a - b;
    }
    for (const uint32_t *t = front; t < front + count; t += 3) {
        const bool open[3] = {fans[t[0]] != 0, fans[t[1]] != 0, fans[t[2]] != 0};
        if (open[0] + open[1] + open[2] < 2)
            continue;
        for (int32_t i = 0, before = 2; i < 3; before = i++) {
            // Most edges between open fans that are not open themselves are a quad's diagonal.
            if (!open[before] || !open[i] || (t > front && has_edge(t - 3, t[i], t[before])) ||
                (t + 3 < front + count && has_edge(t + 3, t[i], t[before])))
                continue;
            const uint32_t from = work->base + t[before], to = work->base + t[i];
            if (max_i32(abs(all[to].x - all[from].x), abs(all[to].y - all[from].y)) >= shortest)
                add_edge(work->pass, work->chunk, from, to);
        }
    }
}

static void bin_batch(Work *work, const RasterKernels *kernels, Binner *binner)
{
    const Pass *pass = work->pass;
    const Batch *batch = &pass->batches.items[work->batch];
    work->run = find_vertices(binner, batch);
    project(work, kernels, binner);
    LIST_RENEW(binner->front, batch->index_count);
    const uint32_t *front = binner->front.items, base = work->base;
    const size_t count = cull(work, binner->front.items);
    if (pass->style.wireframe) {
        for (size_t i = 0; i < count; i++)
            add_edge(pass, work->chunk, base + front[i], base + front[i % 3 == 2 ? i - 2 : i + 1]);
        return;
    }
    for (const uint32_t *t = front; t < front + count; t += 3)
        add_triangle(pass, work->chunk, base + t[0], base + t[1], base + t[2]);
    LIST_RENEW(binner->fans, work->run.count);
    if (!pass->ranges_m)
        add_open_edges(work, binner->fans.items, front, count);
}

void bin_meshes(const Pass *pass, const RasterKernels *kernels, Binner *binner, Chunk *chunk)
{
    empty_chunk(chunk);
    for (size_t batch = chunk->first; batch < chunk->end; batch++)
        bin_batch(&(Work){.pass = pass, .chunk = chunk, .batch = (uint32_t)batch}, kernels, binner);
}

void binner_free(Binner *binner)
{
    free(binner->projected.items);
    free(binner->fields.items);
    free(binner->beyond.items);
    free(binner->indices.items);
    free(binner->fans.items);
    free(binner->front.items);
}
