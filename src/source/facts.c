#include "source/facts.h"

BlockId index_page_of(BlockId block)
{
    return (BlockId){block.level, block.x - block.x % PAGE_SIDE, block.y - block.y % PAGE_SIDE};
}

Rect index_page_blocks(const Pyramid *pyramid, BlockId page)
{
    return rect_overlap((Rect){page.x, page.y, PAGE_SIDE, PAGE_SIDE},
                        pyramid_blocks(pyramid, page.level));
}

int32_t index_slot(BlockId block)
{
    return block.y % PAGE_SIDE * PAGE_SIDE + block.x % PAGE_SIDE;
}
