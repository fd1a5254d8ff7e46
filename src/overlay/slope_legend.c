#include "overlay/slope_legend.h"

#include "scene/slope_tint.h"

static void draw(Overlay *overlay, const OverlayView *view, DrawList *list)
{
    (void)overlay;
    Page *page = view->page;
    if (!view->settings->show_slope)
        return;
    const TextStyle style = {.size = page_length(page, 13, 8), .ink = TEXT_INK, .align = 0.5};
    const double em = style.size, step = round(3.1 * em), pad = round(0.8 * em);
    const TextStyle caption = {.size = em, .ink = DIM_INK};
    const double name = text_width(page->typesetter, "Slope", &caption) + 1.3 * em;
    const PageBox card = {page->width - 3 * pad - name - SLOPE_CLASSES * step,
                          page->bottom - pad - round(3.2 * em), page->width - pad,
                          page->bottom - pad};
    shapes_rounded_box(&list->shapes, card.left, card.top, card.right - card.left,
                       card.bottom - card.top, 0.6 * em, PANEL_INK);
    text_draw(page->typesetter, &list->shapes, card.left + pad, card.top + 1.45 * em, "Slope",
              &caption);
    for (int32_t i = 0; i < SLOPE_CLASSES; i++) {
        const double left = card.right - pad - (SLOPE_CLASSES - i) * step;
        char text[16];
        snprintf(text, sizeof text, "%.0f\u00b0", slope_classes[i].from_deg);
        shapes_box(&list->shapes, left, card.top + round(0.7 * em), step, round(0.8 * em),
                   slope_classes[i].ink);
        text_draw(page->typesetter, &list->shapes, left + 0.15 * em, card.top + 2.65 * em, text,
                  &style);
    }
    LIST_PUSH(page->taken, card);
    page->bottom = card.top;
}

static void destroy(Overlay *overlay, RenderBackend *backend)
{
    (void)backend;
    free(overlay);
}

Overlay *slope_legend_create(void)
{
    Overlay *legend = NEW(Overlay, 1);
    *legend = (Overlay){.rank = RANK_LEGEND, .draw = draw, .destroy = destroy};
    return legend;
}
