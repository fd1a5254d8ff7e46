#include "overlay/overlay_stack.h"

#include "overlay/credit.h"

struct OverlayStack {
    LIST(Overlay *) overlays;
    char *credit;
    bool hides_credit;
    Page page;
    Ridges ridges;
    double time_s;
};

OverlayStack *overlay_stack_create(void)
{
    OverlayStack *stack = NEW_ZEROED(OverlayStack, 1);
    stack->page = (Page){.typesetter = typesetter_create(), .density = 1};
    stack->credit = text_format("%s", "");
    overlay_stack_add(stack, credit_create(&stack->credit));
    return stack;
}

void overlay_stack_destroy(OverlayStack *stack, RenderBackend *backend)
{
    while (stack->overlays.count)
        overlay_stack_remove(stack, stack->overlays.items[stack->overlays.count - 1], backend);
    typesetter_destroy(stack->page.typesetter, backend);
    free(stack->page.taken.items);
    free(stack->overlays.items);
    free(stack->credit);
    free(stack);
}

void overlay_stack_add(OverlayStack *stack, Overlay *overlay)
{
    LIST_PUSH(stack->overlays, overlay);
    Overlay **items = stack->overlays.items;
    for (size_t i = stack->overlays.count - 1; i > 0 && items[i - 1]->rank > overlay->rank; i--) {
        items[i] = items[i - 1];
        items[i - 1] = overlay;
    }
}

void overlay_stack_remove(OverlayStack *stack, Overlay *overlay, RenderBackend *backend)
{
    size_t kept = 0;
    for (size_t i = 0; i < stack->overlays.count; i++)
        if (stack->overlays.items[i] != overlay)
            stack->overlays.items[kept++] = stack->overlays.items[i];
    stack->overlays.count = kept;
    if (overlay)
        overlay->destroy(overlay, backend);
}

void overlay_stack_add_credit(OverlayStack *stack, const char *credit)
{
    char *joined = credits_join(stack->credit, credit);
    free(stack->credit);
    stack->credit = joined;
}

void overlay_stack_show_credit(OverlayStack *stack, bool shown)
{
    stack->hides_credit = !shown;
}

const char *overlay_stack_credit(const OverlayStack *stack)
{
    return stack->credit;
}

void overlay_stack_set_density(OverlayStack *stack, double density)
{
    stack->page.density = density;
}

void overlay_stack_set_time(OverlayStack *stack, double time_s)
{
    stack->time_s = time_s;
}

void overlay_stack_draw(OverlayStack *stack, const Frame *frame, const ViewSettings *settings,
                        RenderBackend *backend, DrawList *list)
{
    Page *page = &stack->page;
    page->width = list->camera.lens.width;
    page->height = page->bottom = list->camera.lens.height;
    page->unit = page_unit(list->camera.lens);
    page->taken.count = 0;
    stack->ridges.surveyed = false;
    typesetter_begin(page->typesetter);
    OverlayView view = {frame, settings, backend, page, &stack->ridges, false, stack->time_s};
    for (size_t i = 0; i < stack->overlays.count; i++)
        view.has_solids = view.has_solids || stack->overlays.items[i]->pick;
    for (size_t i = 0; i < stack->overlays.count; i++)
        if (!stack->hides_credit || stack->overlays.items[i]->rank != RANK_CREDIT)
            stack->overlays.items[i]->draw(stack->overlays.items[i], &view, list);
    typesetter_finish(page->typesetter, backend, list);
}

const Page *overlay_stack_page(const OverlayStack *stack)
{
    return &stack->page;
}

bool overlay_stack_is_fading(const OverlayStack *stack)
{
    bool fading = false;
    for (size_t i = 0; i < stack->overlays.count; i++)
        fading = fading || stack->overlays.items[i]->fading;
    return fading;
}

bool overlay_stack_pick(const OverlayStack *stack, const Ground *ground, Vec3 from, Vec3 direction,
                        Hit *hit)
{
    bool found = ground_pick(ground, from, direction, hit);
    if (!found)
        hit->distance_m = INFINITY;
    for (size_t i = 0; i < stack->overlays.count; i++) {
        const Overlay *overlay = stack->overlays.items[i];
        if (overlay->pick && overlay->pick(overlay, ground, from, direction, hit))
            found = true;
    }
    return found;
}
