#include "pack_writer/layout.h"

// Three levels reach 14 samples, and their inverse as far again.
enum { MARGIN = 64, COLUMN_SIZE = COLUMN_CELLS * CELL_SIZE };

// One bit for each cell, in a word for each band of each column.
static void mark_cells(const Layout *layout, Rect samples, uint64_t *words)
{
    const int32_t left = samples.x / CELL_SIZE, right = rect_last_x(samples) / CELL_SIZE;
    for (int32_t column = left / COLUMN_CELLS; column <= right / COLUMN_CELLS; column++) {
        const int32_t low = max_i32(left - column * COLUMN_CELLS, 0),
                      high = min_i32(right - column * COLUMN_CELLS, COLUMN_CELLS - 1);
        for (int32_t band = samples.y / CELL_SIZE; band <= rect_last_y(samples) / CELL_SIZE; band++)
            words[at(band, column, layout->bands)] |=
                UINT64_MAX << low & UINT64_MAX >> (COLUMN_CELLS - 1 - high);
    }
}

Layout layout_create(int32_t width, int32_t height, const Rect *pieces, size_t count)
{
    const Rect all = {0, 0, width, height};
    Layout layout = {.columns = divide_up(width, COLUMN_SIZE),
                     .bands = divide_up(height, CELL_SIZE)};
    const int32_t total = layout.columns * layout.bands;
    uint64_t *words = NEW_ZEROED(uint64_t, total);
    for (size_t i = 0; i < count; i++)
        if (!rect_is_empty(rect_overlap(pieces[i], all)))
            mark_cells(&layout, rect_overlap(rect_grown(rect_whole_tiles(pieces[i]), MARGIN), all),
                       words);
    layout.firsts = NEW(size_t, total + 1);
    for (int32_t i = 0; i < total; i++) {
        layout.firsts[i] = layout.units.count;
        for (int32_t first = 0, end; words[i] && first < COLUMN_CELLS; first = end + 1) {
            for (end = first; end < COLUMN_CELLS && (words[i] >> end & 1);)
                end++;
            const Rect unit = {i / layout.bands * COLUMN_SIZE + first * CELL_SIZE,
                               i % layout.bands * CELL_SIZE, (end - first) * CELL_SIZE, CELL_SIZE};
            if (end > first)
                LIST_PUSH(layout.units, rect_overlap(unit, all));
        }
    }
    layout.firsts[total] = layout.units.count;
    free(words);
    return layout;
}

void layout_free(Layout *layout)
{
    free(layout->units.items);
    free(layout->firsts);
    *layout = (Layout){0};
}

Span layout_band(const Layout *layout, int32_t column, int32_t band)
{
    const size_t *first = layout->firsts + at(band, column, layout->bands);
    return (Span){first[0], first[1]};
}

const Rect *layout_unit_at(const Layout *layout, int32_t x, int32_t y)
{
    const Span span = layout_band(layout, x / COLUMN_SIZE, y / CELL_SIZE);
    for (size_t i = span.first; i < span.end; i++)
        if (x >= layout->units.items[i].x && x <= rect_last_x(layout->units.items[i]))
            return &layout->units.items[i];
    return NULL;
}

double layout_area(const Layout *layout, Span span)
{
    double area = 0;
    for (size_t i = span.first; i < span.end; i++)
        area += (double)rect_area(layout->units.items[i]);
    return area;
}

Span layout_share(const Layout *layout, Share share)
{
    const double total = layout_area(layout, (Span){0, layout->units.count});
    Span span = {0, 0};
    double before = 0;
    for (size_t i = 0; i < layout->units.count; i++) {
        const double area = (double)rect_area(layout->units.items[i]);
        const int32_t part = 1 + floor_i32((before + area / 2) / total * share.count);
        span.first += part < share.number;
        span.end += part <= share.number;
        before += area;
    }
    return span;
}
