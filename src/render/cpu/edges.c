#include "render/cpu/edges.h"

// Depths that differ by less than this share are one surface.
#define DEPTH_SLACK 0.002f
// An edge at less than this share of the depth of the pixel that it covers is another surface's.
// Its own curves away from the eye, and can lose a few hundredths within a pixel.
#define HIDDEN 0.8f

// A reach runs from 1 at the covered pixel's centre to this at the other's.
enum { FULL_REACH = 127, HALF_REACH = 64 };

// An edge, stepped along its longer axis. Places are the tile's pixels.
typedef struct {
    const ScreenVertex *from, *to; // in the order of the steps
    bool steep, reversed;
    int32_t first, last, breadth; // the steps, and the tile's size the other way
    float start, per_length;      // where it begins along that axis; one over its length there
    // On the other axis it is at (side + rise * step) / length. These are whole numbers, so it
    // passes each centre on just the side that the rasteriser found.
    double side, rise, length;
} Walk;

static inline Edge edge_of(const Chunk *chunk, const Primitive *primitive)
{
    return (Edge){&chunk->vertices.items[primitive->vertices[0]],
                  &chunk->vertices.items[primitive->vertices[1]]};
}

static inline Walk walk_along(const Pass *pass, const Tile *tile, Edge edge)
{
    const ScreenVertex *a = edge.from, *b = edge.to;
    const bool steep = abs(b->x - a->x) < abs(b->y - a->y),
               reversed = steep ? b->y < a->y : b->x < a->x;
    const ScreenVertex *from = reversed ? b : a, *to = reversed ? a : b;
    const Rect pixels = tile->pixels;
    const int32_t one = 1 << pass->subpixel_bits, x = from->x - pixels.x * one,
                  y = from->y - pixels.y * one, start = steep ? y : x,
                  length = max_i32(steep ? to->y - from->y : to->x - from->x, 1),
                  rise = steep ? to->x - from->x : to->y - from->y;
    return (Walk){
        .from = from,
        .to = to,
        .steep = steep,
        .reversed = reversed,
        .first = max_i32(pixel_from(pass, start), 0),
        .last = min_i32(pixel_from(pass, start + length), steep ? pixels.height : pixels.width) - 1,
        .breadth = steep ? pixels.width : pixels.height,
        .start = (float)start / (float)one,
        .per_length = (float)one / (float)length,
        .side = (double)(steep ? x : y) * length - (double)rise * start,
        .rise = (double)rise * one,
        .length = (double)length * one};
}

static inline int32_t walk_index(const Walk *walk, int32_t step, int32_t side)
{
    return walk->steep ? tile_index(side, step) : tile_index(step, side);
}

static inline double walk_side(const Walk *walk, int32_t step)
{
    return (walk->side + walk->rise * step) / walk->length;
}

static inline float walk_depth(const Walk *walk, int32_t step)
{
    return mix_f32(walk->from->values[VALUE_DEPTH], walk->to->values[VALUE_DEPTH],
                   ((float)step - walk->start) * walk->per_length);
}

// Its values change only along the line.
static Facet wire_facet(const Walk *walk)
{
    Facet facet = {.x = walk->start, .y = walk->start, .batch = walk->from->batch};
    for (int32_t i = 0; i < VALUE_COUNT; i++) {
        facet.at[i] = walk->from->values[i];
        (walk->steep ? facet.down : facet.across)[i] =
            (walk->to->values[i] - walk->from->values[i]) * walk->per_length;
    }
    return facet;
}

void edges_draw_wires(const Pass *pass, const Chunk *chunk, Tile *tile)
{
    const Primitives *edges = &chunk->bins.items[tile->band].edges;
    tile_choose(tile, edges);
    for (size_t i = 0; i < tile->chosen.count; i++) {
        const Walk walk =
            walk_along(pass, tile, edge_of(chunk, &edges->items[tile->chosen.items[i]]));
        bool seen = false;
        for (int32_t step = walk.first; step <= walk.last; step++) {
            const float depth = walk_depth(&walk, step);
            const double side = walk_side(&walk, step) + 0.5;
            if (side < 0 || side >= walk.breadth)
                continue;
            const int32_t index = walk_index(&walk, step, (int32_t)side);
            if (depth > tile->depths[index]) {
                tile->depths[index] = depth;
                tile->owners[index] = (uint32_t)tile->facets.count;
                seen = true;
            }
        }
        if (seen)
            LIST_PUSH(tile->facets, wire_facet(&walk));
    }
}

static void collect_edges(const Pass *pass, Tile *tile)
{
    tile->edges.count = 0;
    for (const Chunk *chunk = pass->chunks; chunk < pass->chunks + pass->mesh_chunks; chunk++) {
        const Primitives *edges = &chunk->bins.items[tile->band].edges;
        tile_choose(tile, edges);
        for (size_t i = 0; i < tile->chosen.count; i++)
            LIST_PUSH(tile->edges, edge_of(chunk, &edges->items[tile->chosen.items[i]]));
    }
}

static inline uint64_t place_of(const ScreenVertex *vertex)
{
    return (uint64_t)(uint32_t)vertex->y << 32 | (uint32_t)vertex->x;
}

// Whether two edges are the same one, seen from the triangles on its two sides.
static bool join_smoothly(const Pass *pass, Edge a, Edge b)
{
    const Batch *batches = pass->batches.items;
    return a.from && place_of(a.from) == place_of(b.to) && place_of(a.to) == place_of(b.from) &&
           ((a.from == b.to && a.to == b.from) ||
            !(batches[a.from->batch].creased || batches[b.from->batch].creased));
}

// Most edges that a batch leaves open are closed by the next batch.
static void drop_joined_edges(const Pass *pass, Tile *tile)
{
    size_t size = 64;
    while (size < 4 * tile->edges.count)
        size *= 2;
    tile->edge_slots.count = 0;
    uint32_t *slots = memset(LIST_RESERVE(tile->edge_slots, size), 0, size * sizeof *slots);
    Edge *edges = tile->edges.items;
    for (uint32_t i = 0; i < tile->edges.count; i++) {
        // Both directions start at one slot. Copies of an edge would make a search long, and an
        // edge that is wrongly kept only costs time, so it gives up early.
        enum { MOST_TRIES = 8 };
        const size_t home = (size_t)hash_add(place_of(edges[i].from) + place_of(edges[i].to), 0);
        for (size_t try = 0; try < MOST_TRIES; try++) {
            uint32_t *slot = &slots[(home + try) & (size - 1)];
            if (*slot == 0) {
                *slot = i + 1;
                break;
            }
            if (join_smoothly(pass, edges[*slot - 1], edges[i])) {
                edges[*slot - 1] = edges[i] = (Edge){0};
                break;
            }
        }
    }
}

// The depth of a pixel's surface, carried on by this many pixels towards the edge.
static inline float depth_beside(const Tile *tile, const Walk *walk, int32_t pixel, float offset)
{
    if (tile->depths[pixel] == 0)
        return 0;
    const Facet *facet = &tile->facets.items[tile->owners[pixel]];
    return tile->depths[pixel] + offset * (walk->steep ? facet->across : facet->down)[VALUE_DEPTH];
}

static void note_crossings(Tile *tile, const Walk *walk, bool creased)
{
    // A silhouette stands in front of what is beside it. A crease need only not be behind.
    const float margin = creased ? 1 - DEPTH_SLACK : 1 + DEPTH_SLACK;
    const bool covers_second = walk->steep == walk->reversed;
    for (int32_t step = walk->first; step <= walk->last; step++) {
        const double side = walk_side(walk, step);
        if (side <= 0 || side > walk->breadth - 1)
            continue;
        // A centre that is on the edge goes with what follows it, as in the fill rule.
        const int32_t before = (int32_t)side - ((int32_t)side == side),
                      inner = walk_index(walk, step, before + covers_second),
                      outer = walk_index(walk, step, before + !covers_second);
        const float depth = walk_depth(walk, step),
                    from_inner = (float)(side - before) - (float)covers_second,
                    from_outer = from_inner + (covers_second ? 1.0f : -1.0f);
        if (depth < min_f32(tile->depths[inner], tile->depths[outer]) * (1 - DEPTH_SLACK) ||
            tile->depths[inner] == 0 ||
            depth < margin * depth_beside(tile, walk, outer, from_outer) ||
            depth <
                HIDDEN * min_f32(tile->depths[inner], depth_beside(tile, walk, inner, from_inner)))
            continue;
        const int32_t reach = (int32_t)(fabsf(from_inner) * (FULL_REACH - 1) + 1.5f),
                      place = walk->steep ? step * TILE_SIDE + before
                                          : TILE_PIXELS + before * TILE_SIDE + step;
        if (tile->reaches[place] == 0)
            LIST_PUSH(tile->crossed, (uint32_t)place);
        if (reach > abs(tile->reaches[place])) // the outermost edge is the silhouette
            tile->reaches[place] = (int8_t)(covers_second ? -reach : reach);
    }
}

// `share` is of 256.
static uint32_t mix_colours(uint32_t a, uint32_t b, uint32_t share)
{
    const uint32_t outer = 0xff00ff, middle = 0xff00;
    return (((a & outer) * (256 - share) + (b & outer) * share + 0x800080) >> 8 & outer) |
           (((a & middle) * (256 - share) + (b & middle) * share + 0x8000) >> 8 & middle);
}

static void blend_crossing(Tile *tile, int32_t place)
{
    const int32_t down = place / TILE_PIXELS, x = place % TILE_SIDE,
                  y = place % TILE_PIXELS / TILE_SIDE, reach = abs(tile->reaches[place]);
    const int32_t pair[2] = {tile_index(x, y), tile_index(x + 1 - down, y + down)};
    const bool cuts_second = (tile->reaches[place] < 0) == (reach < HALF_REACH);
    uint32_t *cut = &tile->colours[pair[cuts_second]];
    *cut =
        mix_colours(*cut, tile->colours[pair[!cuts_second]], 2 * (uint32_t)abs(reach - HALF_REACH));
    tile->reaches[place] = 0;
}

// Whether every step of its walk would find it behind both pixels.
static bool is_hidden(const Pass *pass, const Tile *tile, Edge edge)
{
    Rect box =
        rect_overlap(rect_grown(pixel_bounds(pass, edge.from, edge.to, edge.to), 1), tile->pixels);
    box.x -= tile->pixels.x;
    box.y -= tile->pixels.y;
    float farthest = INFINITY;
    for (int32_t y = box.y / CELL_SIDE; y <= rect_last_y(box) / CELL_SIDE; y++)
        for (int32_t x = box.x / CELL_SIDE; x <= rect_last_x(box) / CELL_SIDE; x++)
            farthest = min_f32(farthest, tile->cell_depths[y * CELLS_ACROSS + x]);
    return max_f32(edge.from->values[VALUE_DEPTH], edge.to->values[VALUE_DEPTH]) <
           farthest * (1 - 2 * DEPTH_SLACK);
}

void edges_smooth(const Pass *pass, Tile *tile)
{
    collect_edges(pass, tile);
    drop_joined_edges(pass, tile);
    tile->crossed.count = 0;
    for (size_t i = 0; i < tile->edges.count; i++) {
        const Edge edge = tile->edges.items[i];
        if (!edge.from || is_hidden(pass, tile, edge))
            continue;
        const Walk walk = walk_along(pass, tile, edge);
        note_crossings(tile, &walk, pass->batches.items[edge.from->batch].creased);
    }
    for (size_t i = 0; i < tile->crossed.count; i++)
        blend_crossing(tile, (int32_t)tile->crossed.items[i]);
}
