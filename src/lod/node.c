#include "lod/node.h"

enum { SHAPELY_ZOOM = 11 };

Node node_root(const TerrainInfo *info)
{
    return (Node){info->layers[LAYER_HEIGHT].pyramid.levels, 0, 0};
}

int32_t tree_finest_level(const TerrainInfo *info, Tree tree)
{
    const Layer *imagery = &info->layers[LAYER_IMAGERY];
    const int32_t heights = info->layers[LAYER_HEIGHT].finest_level;
    return tree == TREE_TEXTURE && imagery->present
               ? min_i32(imagery->finest_level - info->shift, heights - shading_coarseness(info))
               : heights;
}

bool node_exists(const TerrainInfo *info, Node node)
{
    const Rect ground = rect_is_empty(info->grid.ground)
                            ? (Rect){0, 0, info->grid.width, info->grid.height}
                            : info->grid.ground;
    const int64_t span = node_span(node.level);
    return (node.x + 1) * span > ground.x && (node.y + 1) * span > ground.y &&
           node.x * span <= rect_last_x(ground) && node.y * span <= rect_last_y(ground);
}

Rect node_samples(const TerrainInfo *info, Node node)
{
    const int32_t span = node_span(node.level);
    return rect_overlap((Rect){node.x * span, node.y * span, span + 1, span + 1},
                        grid_ground(&info->grid));
}

// A photograph has its own fine shading, so ours can be soft and cost few bytes.
int32_t shading_coarseness(const TerrainInfo *info)
{
    if (info->imagery_coverage <= 0.95)
        return 0;
    if (info->layers[LAYER_HEIGHT].kind == PYRAMID_SUBBANDS)
        return clamp_i32(info->shift, 0, 2);
    // Pictures of heights weigh too much to read for the shading alone, unless the imagery is known
    // to be so coarse that little else shows the ground's shape.
    const LayerTiles *imagery = &info->layers[LAYER_IMAGERY].tiles;
    return imagery->size && imagery->stated_zoom >= 0 && imagery->stated_zoom < SHAPELY_ZOOM ? 0
                                                                                             : 2;
}

static int32_t add_block(const TerrainInfo *info, LayerId layer, BlockId id, BlockName *out)
{
    const Layer *entry = &info->layers[layer];
    if (!entry->present || id.level < entry->finest_level || id.level >= entry->pyramid.levels ||
        rect_is_empty(pyramid_block_samples(&entry->pyramid, id)))
        return 0;
    *out = (BlockName){layer, id};
    return 1;
}

int32_t node_blocks(const TerrainInfo *info, Tree tree, Node node, BlockName out[MOST_NODE_BLOCKS])
{
    const LayerId layer = tree == TREE_TEXTURE ? LAYER_IMAGERY : LAYER_HEIGHT;
    const BlockId id = {node.level + (tree == TREE_TEXTURE ? info->shift : 0), node.x, node.y};
    int32_t count = add_block(info, layer, id, out);
    count += add_block(info, layer_mask(layer), id, out + count);
    const int32_t up = shading_coarseness(info);
    if (tree == TREE_TEXTURE)
        count += add_block(info, LAYER_HEIGHT,
                           (BlockId){node.level + up, node.x >> up, node.y >> up}, out + count);
    return count;
}

static void add_leaves(const TerrainInfo *info, const Map *nodes, Node node, Leaves *out)
{
    bool has_children = false;
    for (int32_t i = 0; i < 4; i++)
        has_children = has_children || map_has(nodes, node_key(node_child(node, i)));
    if (!has_children)
        LIST_PUSH(*out, (Leaf){node, node.level});
    for (int32_t i = 0; i < 4 && has_children; i++) {
        const Node child = node_child(node, i);
        if (map_has(nodes, node_key(child)))
            add_leaves(info, nodes, child, out);
        else if (node_exists(info, child))
            LIST_PUSH(*out, (Leaf){child, node.level});
    }
}

void tree_leaves(const TerrainInfo *info, const Map *nodes, Leaves *out)
{
    add_leaves(info, nodes, node_root(info), out);
}

void *leaf_covering(const TerrainInfo *info, const Map *leaves, int32_t cell_level, int32_t x,
                    int32_t y)
{
    void *found = NULL;
    for (int32_t level = max_i32(cell_level - 8, tree_finest_level(info, TREE_TEXTURE));
         !found && level <= node_root(info).level; level++)
        found = map_pointer(leaves, node_key(node_at(level, x, y)));
    return found;
}

Area node_area(const TerrainInfo *info, Node node, double near_x)
{
    const double span = node_span(node.level), left = node.x * span,
                 right =
                     grid_wraps(&info->grid) ? fmin(left + span, info->grid.width) : left + span;
    const double turn = grid_unwrap(&info->grid, (left + right) / 2, near_x) - (left + right) / 2;
    return (Area){left + turn, node.y * span, right + turn, (node.y + 1) * span};
}
