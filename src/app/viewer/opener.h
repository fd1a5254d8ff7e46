// Opens a terrain on a thread of its own, so that the window stays alive while a raster is packed.
#pragma once

#include "engine/engine.h"

typedef struct Opener Opener;

// The request must outlive the opener.
Opener *opener_start(const TerrainRequest *request, const StreamerOptions *options);
// For dropped files: a pack, or rasters of heights and imagery in any order. A picture alone is
// laid over `present`, the TERRAIN that is open, unless that is NULL. `typed` is the command
// line's request, and must outlive the opener.
Opener *opener_start_dropped(const char *const *paths, int32_t count, const TerrainRequest *typed,
                             const char *present, const StreamerOptions *options);

bool opener_is_done(const Opener *opener);
// Of the packing; -1 if there has been none so far.
int32_t opener_percent(const Opener *opener);
// The TERRAIN that it opens. Once it is done, the caller may keep a copy.
const char *opener_name(const Opener *opener);
// Waits for the thread, and frees the opener. With `cancel`, packing is stopped. NULL on failure.
Engine *opener_finish(Opener *opener, bool cancel, Error *error);
