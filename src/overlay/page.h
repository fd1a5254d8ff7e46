// The flat layout of one picture: its scale, and the room that panels have taken.
#pragma once

#include "text/typesetter.h"

#define PANEL_INK 0x10151cc8U
#define TEXT_INK 0xffffffffU
#define DIM_INK 0xc5cdd8ffU

// In pixels from the top left.
typedef struct {
    double left, top, right, bottom;
} PageBox;

typedef struct {
    Typesetter *typesetter;
    double width, height;
    double unit;    // a pixel of a 1280x720 picture, in this one's
    double density; // pixels to each one that is seen, under supersampling or on a fine display
    double bottom;  // where the panels along its foot begin
    LIST(PageBox) taken;
} Page;

static inline double page_unit(Lens lens)
{
    return sqrt((double)lens.width * lens.height / (1280 * 720));
}

// A length that grows with the picture, but in a small one stays at least `least` pixels as seen.
static inline double page_length(const Page *page, double units, double least)
{
    return fmax(units * page->unit, least * page->density);
}

static inline bool page_boxes_overlap(PageBox a, PageBox b)
{
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}
