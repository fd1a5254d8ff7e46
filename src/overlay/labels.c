// Each picture places its labels afresh, the most important first. A label then shows only if it
// has had a place for over half of the recent past, and fully if for all of it. So one that comes
// and goes quickly never shows, two that want the same spot never show together, and a film's frame
// is the same wherever its drawing began.
#include "overlay/labels.h"

enum { MOST_PLACED = 90, TICKS_PER_S = 1000000 };
// In the page's units.
#define SPACING 34.0
#define STEM 13.0
#define GAP 5.0
#define WIDEST 300.0

#define HALO_INK 0x10151cc8U

typedef struct {
    int64_t tick;
    Sightings placed;
} Moment;

struct Labels {
    Overlay overlay;
    LIST(const LabelSet *) sets;
    LIST(Moment) past; // oldest first; each lasts until the next
    Sightings drawn;
};

typedef struct {
    Paths lines;
    TextStyle styles[2];
    double middle, stem;
    PageBox box;
} Layout;

static Layout lay_out(const Page *page, const Sighting *sighting)
{
    const Label *label = sighting->label;
    const double size = page_length(page, label->kind == POINT_TOWN ? 16 : 13.5, 10);
    Layout layout = {.stem = STEM * size / 13.5};
    layout.styles[0] = (TextStyle){size,
                                   TEXT_INK,
                                   .bold = label->kind != POINT_PLACE,
                                   .moving = true,
                                   .align = 0.5,
                                   .halo = 0.115 * size,
                                   .halo_ink = HALO_INK};
    layout.styles[1] = layout.styles[0];
    if (strchr(label->text, '\n')) {
        layout.styles[1].bold = false;
        layout.styles[1].size *= 0.85;
    }
    layout.lines = text_wrap(page->typesetter, label->text, &layout.styles[0],
                             fmin(page_length(page, WIDEST, 150), page->width), 2);
    double half = 0.3 * size;
    for (size_t i = 0; i < layout.lines.count; i++)
        half =
            fmax(half, text_width(page->typesetter, layout.lines.items[i], &layout.styles[i]) / 2 +
                           0.2 * size);
    // At the side of the picture, the text slides along to stay in it.
    layout.middle = clamp(sighting->seen.x, half, page->width - half);
    const double height = layout.lines.count
                              ? layout.stem + 1.15 * size * (double)layout.lines.count + 0.2 * size
                              : half;
    layout.box = (PageBox){layout.middle - half, sighting->seen.y - height, layout.middle + half,
                           sighting->seen.y + 0.25 * size};
    return layout;
}

static PageBox box_of(const Page *page, const Sighting *sighting)
{
    Layout layout = lay_out(page, sighting);
    paths_free(&layout.lines);
    return layout.box;
}

// How far apart two boxes are; below 0 if they overlap.
static double gap_between(PageBox a, PageBox b)
{
    return fmax(fmax(a.left - b.right, b.left - a.right), fmax(a.top - b.bottom, b.top - a.bottom));
}

static double least_gap(PageBox box, const PageBox *others, size_t count)
{
    double gap = INFINITY;
    for (size_t i = 0; i < count; i++)
        gap = fmin(gap, gap_between(box, others[i]));
    return gap;
}

static int most_important_first(const void *first, const void *second)
{
    const Sighting *a = first, *b = second;
    if (a->weight != b->weight)
        return a->weight < b->weight ? 1 : -1;
    return a->seen.z != b->seen.z ? (a->seen.z > b->seen.z) - (a->seen.z < b->seen.z)
                                  : strcmp(a->label->text, b->label->text);
}

static void sort(Sightings *sightings)
{
    if (sightings->count)
        qsort(sightings->items, sightings->count, sizeof(Sighting), most_important_first);
}

static Sightings place(const Labels *labels, const Page *page, Drape *drape)
{
    Sightings sightings = {0};
    for (size_t i = 0; i < labels->sets.count; i++)
        label_set_sight(labels->sets.items[i], drape, page_length(page, SPACING, 24), &sightings);
    sort(&sightings);
    PageBox boxes[MOST_PLACED];
    size_t count = 0;
    const double gap = GAP * page->unit;
    for (size_t i = 0; i < sightings.count && count < MOST_PLACED; i++) {
        const Vec3 seen = sightings.items[i].seen;
        if (least_gap((PageBox){seen.x, seen.y, seen.x, seen.y}, boxes, count) < gap)
            continue;
        const PageBox box = box_of(page, &sightings.items[i]);
        if (box.top >= 0 && least_gap(box, boxes, count) >= gap &&
            least_gap(box, page->taken.items, page->taken.count) >= gap) {
            boxes[count] = box;
            sightings.items[count++] = sightings.items[i];
        }
    }
    sightings.count = count;
    return sightings;
}

static void forget(Labels *labels, size_t moments)
{
    for (size_t i = 0; i < moments; i++)
        free(labels->past.items[i].placed.items);
    labels->past.count -= moments;
    if (moments)
        memmove(labels->past.items, labels->past.items + moments,
                labels->past.count * sizeof(Moment));
}

// A clock that stands still or goes back is not a flight, and what was before is forgotten.
static void remember(Labels *labels, Moment now, int64_t since)
{
    const Moment *past = labels->past.items;
    size_t old = labels->past.count && now.tick <= past[labels->past.count - 1].tick
                     ? labels->past.count
                     : 0;
    while (old + 1 < labels->past.count && past[old + 1].tick <= since)
        old++;
    forget(labels, old);
    LIST_PUSH(labels->past, now);
}

// For how many ticks since then each label has had a place. The oldest moment reaches back for
// ever.
static Map count_ticks(const Labels *labels, int64_t since, Sightings *recent)
{
    Map ticks = {0};
    const Moment *past = labels->past.items;
    for (size_t m = 0; m < labels->past.count; m++) {
        const int64_t until = past[min_size(m + 1, labels->past.count - 1)].tick;
        for (size_t i = 0; i < past[m].placed.count; i++) {
            const uint64_t key = (uintptr_t)past[m].placed.items[i].label;
            if (!map_has(&ticks, key))
                LIST_PUSH(*recent, past[m].placed.items[i]);
            map_put(&ticks, key)->number += (uint64_t)(until - (m ? past[m].tick : since));
        }
    }
    return ticks;
}

static void draw_label(const Page *page, Shapes *shapes, const Sighting *sighting, Layout *layout,
                       double opacity)
{
    const Vec3 point = {sighting->seen.x, sighting->seen.y, 0},
               top = {point.x, point.y - layout->stem + 1, 0};
    const double size = layout->styles[0].size, thin = size / 13.5;
    if (layout->lines.count) {
        shapes_line(shapes, point, top, 2.8 * thin, ink_faded(HALO_INK, 0.6 * opacity));
        shapes_line(shapes, point, top, 1.1 * thin, ink_faded(TEXT_INK, opacity));
    }
    shapes_disc(shapes, point, 3.6 * thin, ink_faded(HALO_INK, opacity));
    shapes_disc(shapes, point, 2.4 * thin, ink_faded(sighting->label->ink, opacity));
    for (size_t i = 0; i < layout->lines.count; i++) {
        TextStyle *style = &layout->styles[i];
        style->ink = ink_faded(style->ink, opacity);
        style->halo_ink = ink_faded(style->halo_ink, opacity * opacity);
        text_draw(page->typesetter, shapes, layout->middle,
                  top.y - 0.35 * size - 1.1 * size * (double)(layout->lines.count - 1 - i),
                  layout->lines.items[i], style);
    }
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    Labels *labels = (Labels *)overlay;
    const Page *page = view->page;
    labels->drawn.count = 0;
    overlay->fading = false;
    if (labels->sets.count == 0 || !view->frame->ground.to)
        return;
    Drape drape = drape_for(view, list);
    const int64_t memory = llround(LABEL_MEMORY_S * TICKS_PER_S),
                  now = llround(view->time_s * TICKS_PER_S);
    remember(labels, (Moment){now, place(labels, page, &drape)}, now - memory);
    Sightings recent = {0};
    Map ticks = count_ticks(labels, now - memory, &recent);
    for (size_t i = 0; i < recent.count; i++)
        recent.items[i].seen =
            drape_project(&drape, drape_peg(&drape, recent.items[i].label->site).position);
    sort(&recent);
    overlay->fading = recent.count != labels->past.items[labels->past.count - 1].placed.count;
    PageBox *boxes = NEW(PageBox, recent.count);
    for (const Sighting *sighting = recent.items;
         sighting && sighting < recent.items + recent.count; sighting++) {
        const double share =
            (double)map_number(&ticks, (uintptr_t)sighting->label) / (double)memory;
        overlay->fading = overlay->fading || share < 1;
        const Vec3 seen = sighting->seen;
        if (share <= 0.5 || seen.z <= 0 || fabs(2 * seen.x / page->width - 1) > 1 || seen.y < 0 ||
            seen.y > 2 * page->height)
            continue;
        // One that has lost its place is gone before the winner, or a panel, reaches it.
        Layout layout = lay_out(page, sighting);
        const double gap = fmin(least_gap(layout.box, boxes, labels->drawn.count),
                                least_gap(layout.box, page->taken.items, page->taken.count));
        const double opacity =
            smoothstep(0.5f, 1, (float)share) * clamp(gap / (GAP * page->unit), 0, 1);
        if (opacity > 0) {
            draw_label(page, &list->shapes, sighting, &layout, opacity);
            boxes[labels->drawn.count] = layout.box;
            LIST_PUSH(labels->drawn, *sighting);
        }
        paths_free(&layout.lines);
    }
    free(boxes);
    free(recent.items);
    map_free(&ticks);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    Labels *labels = (Labels *)overlay;
    forget(labels, labels->past.count);
    free(labels->past.items);
    free(labels->sets.items);
    free(labels->drawn.items);
    free(labels);
}

Labels *labels_create(void)
{
    Labels *labels = NEW(Labels, 1);
    *labels = (Labels){.overlay = {.rank = RANK_LABELS, .draw = draw, .destroy = destroy}};
    return labels;
}

Overlay *labels_overlay(Labels *labels)
{
    return &labels->overlay;
}

void labels_add(Labels *labels, const LabelSet *set)
{
    if (set && set->tree.items.count)
        LIST_PUSH(labels->sets, set);
}

void labels_remove(Labels *labels, const LabelSet *set)
{
    size_t kept = 0;
    for (size_t i = 0; i < labels->sets.count; i++)
        if (labels->sets.items[i] != set)
            labels->sets.items[kept++] = labels->sets.items[i];
    labels->sets.count = kept;
    labels->drawn.count = 0;
    forget(labels, labels->past.count);
}

bool labels_are_empty(const Labels *labels)
{
    return labels->sets.count == 0;
}

const Sightings *labels_drawn(const Labels *labels)
{
    return &labels->drawn;
}
