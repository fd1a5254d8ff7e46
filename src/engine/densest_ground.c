#include "engine/densest_ground.h"

// With less of a square than this, ground is a speck or a hairline in its picture.
#define LEAST_SHARE 0.1
// Once the whole has been given up, the part may as well fill the picture.
#define GOOD_SHARE 0.3
// Enough blocks to tell the ground's shape.
enum { MOST_BLOCKS = 48 };

// The blocks of one level that have ground.
typedef struct {
    LIST(BlockId) blocks;
    int32_t level;
} GroundBlocks;

static Rect samples_under(const Grid *grid, BlockId id)
{
    const int32_t span = BLOCK_SIZE << id.level;
    return rect_overlap((Rect){id.x * span, id.y * span, span, span}, grid_ground(grid));
}

// A page that cannot be read is taken to have ground; drawing it will report the fault.
static void refine(const Source *source, GroundBlocks *ground)
{
    const TerrainInfo *info = source->info;
    GroundBlocks finer = {.level = ground->level - 1};
    IndexPage *page = NEW(IndexPage, 1);
    BlockId held = {-1, 0, 0};
    bool known = false;
    for (size_t i = 0; i < 4 * ground->blocks.count; i++) {
        const BlockId parent = ground->blocks.items[i / 4],
                      id = {finer.level, 2 * parent.x + (int32_t)(i % 2),
                            2 * parent.y + (int32_t)(i / 2 % 2)},
                      first = index_page_of(id);
        if (rect_is_empty(samples_under(&info->grid, id)))
            continue;
        if (first.level != held.level || first.x != held.x || first.y != held.y)
            known = info->layers[LAYER_HEIGHT_MASK].present &&
                    source->methods->read_page(source, LAYER_HEIGHT_MASK, first, page, &(Error){0});
        held = first;
        if (!known || page->facts[index_slot(id)].high >= 0)
            LIST_PUSH(finer.blocks, id);
    }
    free(page);
    free(ground->blocks.items);
    *ground = finer;
}

static double share_of(const Grid *grid, const GroundBlocks *ground, Rect square)
{
    double samples = 0;
    for (size_t i = 0; i < ground->blocks.count; i++) {
        const Rect own = rect_overlap(samples_under(grid, ground->blocks.items[i]), square);
        samples += rect_is_empty(own) ? 0 : (double)rect_area(own);
    }
    return samples / (double)rect_area(square);
}

// Forgets the blocks that are outside it.
static Rect narrow(const Grid *grid, GroundBlocks *ground, int32_t side)
{
    Rect best = {0};
    double best_share = -1;
    for (size_t i = 0; i < ground->blocks.count; i++) {
        const Rect own = samples_under(grid, ground->blocks.items[i]),
                   square = {own.x + (own.width - side) / 2, own.y + (own.height - side) / 2, side,
                             side};
        // Among equals, the one that has the ground nearest its middle.
        const double share = share_of(grid, ground, square) +
                             0.01 * share_of(grid, ground, rect_grown(square, -side / 4));
        if (share > best_share) {
            best_share = share;
            best = square;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < ground->blocks.count; i++)
        if (!rect_is_empty(rect_overlap(samples_under(grid, ground->blocks.items[i]), best)))
            ground->blocks.items[kept++] = ground->blocks.items[i];
    ground->blocks.count = kept;
    return best;
}

bool densest_ground_find(const Source *source, Rect *square)
{
    const Grid *grid = &source->info->grid;
    if (source->info->layers[LAYER_HEIGHT].kind != PYRAMID_SUBBANDS || grid_wraps(grid))
        return false;
    const int32_t whole = max_i32(grid->width, grid->height);
    GroundBlocks ground = {.level = max_i32(ceil_i32(log2((double)whole / BLOCK_SIZE)), 0)};
    LIST_PUSH(ground.blocks, (BlockId){ground.level, 0, 0});
    for (*square = (Rect){0, 0, whole, whole};;
         *square = narrow(grid, &ground, square->width / 2)) {
        while (ground.level > 0 && ground.blocks.count <= MOST_BLOCKS)
            refine(source, &ground);
        if (ground.blocks.count == 0 || square->width < 2 * BLOCK_SIZE ||
            share_of(grid, &ground, *square) >= (square->width < whole ? GOOD_SHARE : LEAST_SHARE))
            break;
    }
    free(ground.blocks.items);
    return square->width < whole;
}
