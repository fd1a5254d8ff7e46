#include "pack_writer/unit.h"

#include <stdatomic.h>

#include "base/files.h"

enum { BAND_AREA = BAND_SIZE * BAND_SIZE };

// Where things lie in a unit's file. Each table, summary and set of coarse planes is sealed.
typedef struct {
    uint64_t tables[STAGE_LEVELS], summaries, coarse, packets;
    size_t coarse_size; // of one cell
} Sections;

struct Unit {
    const Stage *stage;
    Rect area;
    Sections sections;
    WorkFile file;
    atomic_ullong size;
    Entry *entries[STAGE_LEVELS];
    Ranges *ranges[STAGE_LEVELS];
    uint8_t *coarse;
};

void samples_narrow(int16_t *restrict to, const int32_t *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = (int16_t)from[i];
}

void samples_widen(int32_t *restrict to, const int16_t *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = from[i];
}

int32_t stage_top(const Stage *stage)
{
    return min_i32(stage->level + STAGE_LEVELS - 1, stage->pyramid.levels);
}

Rect stage_blocks(const Stage *stage, Rect unit, int32_t level)
{
    const int32_t size = BLOCK_SIZE << (level - stage->level);
    return rect_spanning(unit.x / size, unit.y / size, rect_last_x(unit) / size,
                         rect_last_y(unit) / size);
}

char *unit_path(const Stage *stage, Rect unit)
{
    return text_format("%s/%s-%d-%d-%d", stage->workspace->folder, stage->name, stage->level,
                       unit.y / CELL_SIZE, unit.x / CELL_SIZE);
}

bool unit_is_done(const Stage *stage, Rect unit)
{
    char *path = unit_path(stage, unit);
    const bool done = file_exists(path);
    free(path);
    return done;
}

static size_t sample_size(const Stage *stage)
{
    return stage->bits <= 8 ? sizeof(int16_t) : sizeof(int32_t);
}

static Sections find_sections(const Stage *stage, Rect unit)
{
    Sections s = {.coarse_size =
                      sample_size(stage) * BAND_AREA * (size_t)stage->pyramid.components};
    for (int32_t level = stage->level; level <= stage_top(stage); level++) {
        s.tables[level - stage->level] = s.summaries;
        s.summaries += rect_area(stage_blocks(stage, unit, level)) * sizeof(Entry) + SEAL_BYTES;
    }
    const bool is_last = stage_top(stage) == stage->pyramid.levels;
    const size_t cells = is_last ? 0 : rect_area(stage_blocks(stage, unit, stage_top(stage)));
    s.coarse = s.summaries + cells * (sizeof(Summary) + SEAL_BYTES);
    s.packets = s.coarse + cells * (s.coarse_size + SEAL_BYTES);
    return s;
}

static size_t index_in(const Stage *stage, Rect unit, BlockId id)
{
    return (size_t)rect_index(stage_blocks(stage, unit, id.level), id.x, id.y);
}

Unit *unit_create(const Stage *stage, Rect area, Error *error)
{
    Unit *unit = NEW(Unit, 1);
    *unit = (Unit){.stage = stage, .area = area, .sections = find_sections(stage, area)};
    unit->size = unit->sections.packets;
    for (int32_t level = stage->level; level <= stage_top(stage); level++) {
        const size_t count = rect_area(stage_blocks(stage, area, level));
        unit->entries[level - stage->level] = NEW_ZEROED(Entry, count);
        unit->ranges[level - stage->level] = NEW(Ranges, count);
    }
    unit->coarse = NEW_ZEROED(uint8_t, unit->sections.packets - unit->sections.coarse);
    if (work_file_open(&unit->file, unit_path(stage, area), error))
        return unit;
    unit_destroy(unit);
    return NULL;
}

void unit_destroy(Unit *unit)
{
    if (!unit)
        return;
    work_file_close(&unit->file);
    for (int32_t i = 0; i < STAGE_LEVELS; i++) {
        free(unit->entries[i]);
        free(unit->ranges[i]);
    }
    free(unit->coarse);
    free(unit);
}

Entry *unit_entry(Unit *unit, BlockId id)
{
    return unit->entries[id.level - unit->stage->level] + index_in(unit->stage, unit->area, id);
}

Ranges *unit_ranges(Unit *unit, BlockId id)
{
    return unit->stage->layer != LAYER_HEIGHT ? NULL
                                              : unit->ranges[id.level - unit->stage->level] +
                                                    index_in(unit->stage, unit->area, id);
}

bool unit_add_packets(Unit *unit, BlockId id, const Bytes *packets, Error *error)
{
    BlockFacts *facts = &unit_entry(unit, id)->facts;
    if (packets->count == (size_t)unit->stage->pyramid.components) // nothing but empty packets
        return true;
    facts->size = (uint32_t)packets->count;
    facts->checksum = bytes_checksum(0, packets->items, packets->count);
    facts->offset = atomic_fetch_add(&unit->size, packets->count);
    return work_file_write(&unit->file, facts->offset, packets->items, packets->count, error);
}

void unit_add_coarse(Unit *unit, BlockId id, int32_t component, IntPlane low)
{
    void *cell = unit->coarse + index_in(unit->stage, unit->area, id) * unit->sections.coarse_size;
    const bool narrow = sample_size(unit->stage) == sizeof(int16_t);
    for (int32_t y = 0; y < low.height; y++) {
        const ptrdiff_t start = at(0, component * BAND_SIZE + y, BAND_SIZE);
        const int32_t *row = low.samples + at(0, y, low.stride);
        if (narrow)
            samples_narrow((int16_t *)cell + start, row, (size_t)low.width);
        else
            memcpy((int32_t *)cell + start, row, (size_t)low.width * sizeof *row);
    }
}

static Summary summarise(Unit *unit, BlockId id)
{
    Summary summary;
    memset(&summary, 0, sizeof summary); // its padding goes to the file too
    summary.facts = unit_entry(unit, id)->facts;
    if (unit_ranges(unit, id))
        summary.ranges = *unit_ranges(unit, id);
    return summary;
}

static bool read_summary(const Stage *stage, BlockId id, const BlockFacts *absent, Summary *summary,
                         Error *error)
{
    const Rect *unit = layout_unit_at(stage->layout, id.x * CELL_SIZE, id.y * CELL_SIZE);
    if (!unit) {
        *summary = facts_of_even_block(absent);
        return true;
    }
    char *path = unit_path(stage, *unit);
    const bool ok =
        work_read_sealed(path,
                         find_sections(stage, *unit).summaries +
                             index_in(stage, *unit, id) * (sizeof *summary + SEAL_BYTES),
                         summary, sizeof *summary, error);
    free(path);
    return ok;
}

static bool gather_block(Unit *unit, BlockId id, const Stage *below, const BlockFacts *absent,
                         Error *error)
{
    const Pyramid *pyramid = &unit->stage->pyramid;
    BlockFacts *facts = &unit_entry(unit, id)->facts;
    if (id.level > 0) {
        const Rect under = facts_children(pyramid, id);
        Summary children[4];
        for (int32_t c = 0; c < under.width * under.height; c++) {
            const BlockId child = {id.level - 1, under.x + c % under.width,
                                   under.y + c / under.width};
            if (id.level > unit->stage->level)
                children[c] = summarise(unit, child);
            else if (!read_summary(below, child, absent, &children[c], error))
                return false;
        }
        facts_inherit(pyramid, id, children, facts, unit_ranges(unit, id));
    }
    if (unit_ranges(unit, id))
        facts_set_ranges(facts, unit_ranges(unit, id));
    return true;
}

bool unit_commit(Unit *unit, const Stage *below, const BlockFacts *absent, Error *error)
{
    const Stage *stage = unit->stage;
    const Sections *s = &unit->sections;
    bool ok = true;
    for (int32_t level = stage->level; ok && level <= stage_top(stage); level++) {
        const Rect blocks = stage_blocks(stage, unit->area, level);
        for (int32_t i = 0; ok && i < blocks.width * blocks.height; i++)
            ok = gather_block(
                unit, (BlockId){level, blocks.x + i % blocks.width, blocks.y + i / blocks.width},
                below, absent, error);
        ok = ok && work_file_write_sealed(&unit->file, s->tables[level - stage->level],
                                          unit->entries[level - stage->level],
                                          rect_area(blocks) * sizeof(Entry), error);
    }
    const Rect cells = stage_blocks(stage, unit->area, stage_top(stage));
    for (size_t i = 0; ok && s->packets > s->summaries && i < (size_t)cells.width; i++) {
        const Summary summary =
            summarise(unit, (BlockId){stage_top(stage), cells.x + (int32_t)i, cells.y});
        ok = work_file_write_sealed(&unit->file, s->summaries + i * (sizeof summary + SEAL_BYTES),
                                    &summary, sizeof summary, error) &&
             work_file_write_sealed(&unit->file, s->coarse + i * (s->coarse_size + SEAL_BYTES),
                                    unit->coarse + i * s->coarse_size, s->coarse_size, error);
    }
    return ok && work_file_commit(&unit->file, error);
}

Entry *unit_read_entries(const Stage *stage, Rect unit, int32_t level, Error *error)
{
    const size_t count = rect_area(stage_blocks(stage, unit, level));
    Entry *entries = NEW(Entry, count);
    char *path = unit_path(stage, unit);
    const bool ok = work_read_sealed(path, find_sections(stage, unit).tables[level - stage->level],
                                     entries, count * sizeof *entries, error);
    free(path);
    if (!ok)
        free(entries);
    return ok ? entries : NULL;
}

bool unit_read_coarse(const Stage *stage, Rect unit, BlockId id, int32_t *planes, Error *error)
{
    const Sections s = find_sections(stage, unit);
    const bool narrow = sample_size(stage) == sizeof(int16_t);
    int16_t *stored = narrow ? memory_new(s.coarse_size, 1) : NULL;
    char *path = unit_path(stage, unit);
    const bool ok =
        work_read_sealed(path, s.coarse + index_in(stage, unit, id) * (s.coarse_size + SEAL_BYTES),
                         narrow ? (void *)stored : planes, s.coarse_size, error);
    if (ok && narrow)
        samples_widen(planes, stored, s.coarse_size / sizeof *stored);
    free(stored);
    free(path);
    return ok;
}
