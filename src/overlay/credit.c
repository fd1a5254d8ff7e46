#include "overlay/credit.h"

// Enough for the longest credit that a terrain can hold, across a phone's film.
enum { MOST_LINES = 12 };

typedef struct {
    Overlay overlay;
    char *const *more;
} Credit;

char *credits_join(const char *first, const char *second)
{
    return strstr(first, second)
               ? text_format("%s", first)
               : text_format("%s%s%s", first, *first ? CREDIT_SEPARATOR : "", second);
}

static void draw_lines(Page *page, Shapes *shapes, const char *text)
{
    const TextStyle style = {.size = page_length(page, 11, 8), .ink = 0xffffffe8U, .align = 1};
    const double pad = round(0.5 * style.size), step = round(LINE_HEIGHT * style.size);
    Paths lines = text_wrap(page->typesetter, text, &style, page->width - 2 * pad, MOST_LINES);
    double width = 0;
    for (size_t i = 0; i < lines.count; i++)
        width = fmax(width, ceil(text_width(page->typesetter, lines.items[i], &style)));
    const PageBox box = {page->width - width - 2 * pad,
                         page->bottom - (double)lines.count * step - round(pad / 2), page->width,
                         page->bottom};
    // Only the corner that is in the picture is round.
    shapes_rounded_box(shapes, box.left, box.top, box.right - box.left + pad,
                       box.bottom - box.top + pad, pad, 0x10151c88U);
    for (size_t i = 0; i < lines.count; i++)
        text_draw(page->typesetter, shapes, box.right - pad,
                  box.top + (double)i * step + 1.12 * style.size, lines.items[i], &style);
    LIST_PUSH(page->taken, box);
    page->bottom = box.top;
    paths_free(&lines);
}

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    char *text = credits_join(view->frame->ground.info->credit, *((Credit *)overlay)->more);
    if (*text)
        draw_lines(view->page, &list->shapes, text);
    free(text);
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    free(overlay);
}

Overlay *credit_create(char *const *more)
{
    Credit *credit = NEW(Credit, 1);
    *credit = (Credit){{.rank = RANK_CREDIT, .draw = draw, .destroy = destroy}, more};
    return &credit->overlay;
}
