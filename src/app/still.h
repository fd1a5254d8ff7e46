// Settled pictures with no display, as screenshots and films take them.
#pragma once

#include "app/session.h"

#define SUPERSAMPLE_OPTION(offset)                                                                 \
    {                                                                                              \
        "--supersample", OPTION_WHOLE, offset, "N", "draw NxN samples for each pixel (1)", 1, 8    \
    }

// Opens the terrain and a back end.
bool still_start(Session *session, int32_t supersample, Error *error);
// What was last drawn, as RGB at the size asked for.
void still_read(Session *session, uint8_t *rgb);
// Settles and draws. RGB at the size asked for; the caller frees it.
uint8_t *still_take(Session *session, Pose pose);
