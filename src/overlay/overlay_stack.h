// An engine's overlays, with the typesetter and the page that they share. The terrain's credit is
// always among them.
#pragma once

#include "overlay/overlay.h"

typedef struct OverlayStack OverlayStack;

OverlayStack *overlay_stack_create(void);
void overlay_stack_destroy(OverlayStack *stack, RenderBackend *backend);

// Takes it over. Overlays of one rank are drawn in the order in which they were added.
void overlay_stack_add(OverlayStack *stack, Overlay *overlay);
// Destroys it. NULL is allowed.
void overlay_stack_remove(OverlayStack *stack, Overlay *overlay, RenderBackend *backend);
// Shown after the terrain's own, once however often it is added.
void overlay_stack_add_credit(OverlayStack *stack, const char *credit);
// It shows at first. Whoever hides it shows it some other way.
void overlay_stack_show_credit(OverlayStack *stack, bool shown);
// Those, as one line.
const char *overlay_stack_credit(const OverlayStack *stack);
// As in Page. It starts as 1.
void overlay_stack_set_density(OverlayStack *stack, double density);
// The clock that overlays fade by. It starts at 0, and may be a film's.
void overlay_stack_set_time(OverlayStack *stack, double time_s);

void overlay_stack_draw(OverlayStack *stack, const Frame *frame, const ViewSettings *settings,
                        RenderBackend *backend, DrawList *list);
// As the last picture left it.
const Page *overlay_stack_page(const OverlayStack *stack);
bool overlay_stack_is_fading(const OverlayStack *stack);
// Where a ray first meets the ground, or something solid that stands on it.
bool overlay_stack_pick(const OverlayStack *stack, const Ground *ground, Vec3 from, Vec3 direction,
                        Hit *hit);
