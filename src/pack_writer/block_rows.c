#include "pack_writer/block_rows.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/files.h"

// Every block of `rows` has its place in `blocks` already if that is `dense`.
static bool add_unit(const Stage *stage, const Rect *unit, int32_t level, Rect rows, bool dense,
                     CodedBlocks *blocks, Error *error)
{
    const Rect own = stage_blocks(stage, *unit, level);
    Entry *entries = unit_read_entries(stage, *unit, level, error);
    for (int32_t i = 0; entries && i < own.width * own.height; i++) {
        const CodedBlock block = {
            {level, own.x + i % own.width, own.y + i / own.width}, entries[i], stage, unit};
        if (dense)
            blocks->items[rect_index(rows, block.id.x, block.id.y)] = block;
        else
            LIST_PUSH(*blocks, block);
    }
    const bool ok = entries != NULL;
    free(entries);
    return ok;
}

static int in_row_order(const void *left, const void *right)
{
    const BlockId a = ((const CodedBlock *)left)->id, b = ((const CodedBlock *)right)->id;
    return a.y != b.y ? a.y - b.y : a.x - b.x;
}

static bool read_rows(const Stage *stage, int32_t level, Rect rows, const BlockFacts *absent,
                      CodedBlocks *blocks, Error *error)
{
    blocks->count = 0;
    for (int32_t i = 0; absent && i < rows.width * rows.height; i++)
        LIST_PUSH(*blocks, (CodedBlock){.id = {level, i % rows.width, rows.y + i / rows.width},
                                        .entry = {.facts = *absent, .packet_sizes = {1, 1, 1}}});
    const int32_t rows_in_band = CELL_SIZE / BLOCK_SIZE >> (level - stage->level);
    bool ok = true;
    for (int32_t band = rows.y / rows_in_band; band <= rect_last_y(rows) / rows_in_band; band++) {
        for (int32_t column = 0; column < stage->layout->columns; column++) {
            const Span span = layout_band(stage->layout, column, band);
            for (size_t u = span.first; ok && u < span.end; u++)
                ok = add_unit(stage, &stage->layout->units.items[u], level, rows, absent != NULL,
                              blocks, error);
        }
    }
    if (!absent && blocks->count)
        qsort(blocks->items, blocks->count, sizeof *blocks->items, in_row_order);
    return ok;
}

bool block_rows_visit(const Stage *stages, const BlockFacts *absent, RowUser *use, void *context,
                      Error *error)
{
    const Pyramid *pyramid = &stages->pyramid;
    CodedBlocks blocks = {0};
    bool ok = true;
    for (int32_t level = pyramid->levels; ok && level >= 0; level--) {
        const Rect all = pyramid_blocks(pyramid, level);
        for (int32_t y = 0; ok && y < all.height; y += PAGE_SIDE)
            ok = read_rows(&stages[level / STAGE_LEVELS], level,
                           rect_overlap(all, (Rect){0, y, all.width, PAGE_SIDE}), absent, &blocks,
                           error) &&
                 (blocks.count == 0 || use(context, blocks.items, blocks.count, error)) &&
                 progress_add(stages->workspace->progress, 0, error);
    }
    free(blocks.items);
    return ok;
}

bool packet_reader_read(PacketReader *reader, const CodedBlock *block, uint8_t *packets,
                        Error *error)
{
    const BlockFacts *facts = &block->entry.facts;
    if (reader->unit != block->unit) {
        packet_reader_close(reader);
        reader->unit = block->unit;
        reader->path = unit_path(block->stage, *block->unit);
        reader->descriptor = open(reader->path, O_RDONLY | O_CLOEXEC);
    }
    const bool read = reader->descriptor >= 0 &&
                      file_read_at(reader->descriptor, facts->offset, facts->size, packets);
    if (!read && errno)
        return FAIL(error, "cannot read %s: %s", reader->path, strerror(errno));
    return (read && bytes_checksum(0, packets, facts->size) == facts->checksum) ||
           work_discard_damaged(reader->path, error);
}

void packet_reader_close(PacketReader *reader)
{
    if (reader->unit && reader->descriptor >= 0)
        close(reader->descriptor);
    free(reader->path);
    reader->unit = NULL;
    reader->path = NULL;
}
