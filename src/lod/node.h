// The two quadtrees that say how fine each piece of ground is.
//
// A node of level k covers 256 * 2^k height samples a side, whatever the layer: one height block
// of level k, and one imagery block of level k + shift. Levels go below 0 where the imagery is the
// finer. The height tree decides the heights that are meshed, and the texture tree the textures.
#pragma once

#include "base/map.h"
#include "base/memory.h"
#include "source/terrain_info.h"

typedef BlockId Node;

typedef enum { TREE_HEIGHT, TREE_TEXTURE, TREE_COUNT } Tree;

enum { MOST_NODE_BLOCKS = 3 };

// Part of the ground that has one level throughout: a node with no children, or the quarter of a
// node where a child is missing.
typedef struct {
    Node area;
    int32_t level;
} Leaf;

typedef LIST(Leaf) Leaves;

static inline uint64_t node_key(Node node)
{
    return block_key(LAYER_HEIGHT, node);
}
static inline int32_t node_span(int32_t level)
{
    return 1 << (level + 8);
}
static inline Node node_parent(Node node)
{
    return (Node){node.level + 1, node.x >> 1, node.y >> 1};
}

static inline Node node_child(Node node, int32_t index)
{
    return (Node){node.level - 1, 2 * node.x + (index & 1), 2 * node.y + (index >> 1)};
}

// The node of a level that holds a sample.
static inline Node node_at(int32_t level, int32_t x, int32_t y)
{
    return (Node){level, x >> (level + 8), y >> (level + 8)};
}

// Whether a square of 2^cell_level samples at (x, y) lies within the node.
static inline bool node_holds(Node node, int32_t cell_level, int32_t x, int32_t y)
{
    return cell_level <= node.level + 8 && x >> (node.level + 8) == node.x &&
           y >> (node.level + 8) == node.y;
}

Node node_root(const TerrainInfo *info);
int32_t tree_finest_level(const TerrainInfo *info, Tree tree);
bool node_exists(const TerrainInfo *info, Node node);
// The height samples on and inside its edges, as far as the ground goes.
Rect node_samples(const TerrainInfo *info, Node node);

// A texture's shading is worked out from heights this many levels coarser than its node.
int32_t shading_coarseness(const TerrainInfo *info);
// The blocks that a node needs beyond those of its ancestors. Returns how many.
int32_t node_blocks(const TerrainInfo *info, Tree tree, Node node, BlockName out[MOST_NODE_BLOCKS]);

// Appends the leaves of a set of nodes, which holds the root and every member's parent.
void tree_leaves(const TerrainInfo *info, const Map *nodes, Leaves *out);
// In a map from leaves' areas: the value whose area holds a square of 2^cell_level samples at (x,
// y). NULL if the square is larger than the leaves there.
void *leaf_covering(const TerrainInfo *info, const Map *leaves, int32_t cell_level, int32_t x,
                    int32_t y);

// Its whole square, but for what lies past a join at the date line, in the turn nearest `near_x`.
Area node_area(const TerrainInfo *info, Node node, double near_x);
