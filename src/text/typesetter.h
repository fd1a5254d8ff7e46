// Text in any script, as shapes. No font is opened until there is something to set.
// The back end's thread calls all of these.
#pragma once

#include "base/files.h"
#include "render/backend.h"

typedef struct Typesetter Typesetter;

// Lengths are in pixels.
typedef struct {
    double size; // of an em
    Ink ink;
    bool bold;
    bool tabular; // all digits are as wide, so that a changing number holds still
    bool moving;  // it may lie between rows of pixels, a little less sharp
    double align; // the share of the line that lies left of its place
    double halo;  // the width of an outline round it
    Ink halo_ink;
} TextStyle;

// In ems: the height of a capital, and from one baseline to the next.
#define CAPITAL_HEIGHT 0.73
#define LINE_HEIGHT 1.35

Typesetter *typesetter_create(void);
// `backend` may be NULL if nothing was finished. So may the typesetter.
void typesetter_destroy(Typesetter *typesetter, RenderBackend *backend);

// Before a picture's first text, and after its last. More may be added and finished again.
void typesetter_begin(Typesetter *typesetter);
void typesetter_finish(Typesetter *typesetter, RenderBackend *backend, DrawList *list);
// A character that was drawn as a box since no installed font has it, or 0.
uint32_t typesetter_missing(const Typesetter *typesetter);

// These take one line of UTF-8. `y` is its baseline. Both return its width.
double text_width(Typesetter *typesetter, const char *text, const TextStyle *style);
double text_draw(Typesetter *typesetter, Shapes *shapes, double x, double y, const char *text,
                 const TextStyle *style);

// Cuts text into lines no wider than `width`, at line ends, else at spaces, else between
// characters. If it takes more than `most`, the last ends in an ellipsis.
Paths text_wrap(Typesetter *typesetter, const char *text, const TextStyle *style, double width,
                size_t most);
