// A source whose layers are picture pyramids, each from a feed.
#pragma once

#include "net/web.h"
#include "source/pictures/picture_feed.h"
#include "source/source.h"

enum { MOST_PARTS = 4 };

// It takes over all of these.
typedef struct {
    PictureFeed *feeds[2];     // the heights and the imagery; either may be NULL
    Source *parts[MOST_PARTS]; // that the feeds read; any may be NULL
    const Source *under;       // or NULL: a part whose heights are used as they are
    Web *web;                  // or NULL
    bool is_remote;
} PictureParts;

// For when they will not be opened.
void picture_parts_free(const PictureParts *parts);

// `info` has the grid, the shift and what else does not follow from the feeds. A range of heights
// in it is only widened. NULL on failure.
Source *picture_source_open(const TerrainInfo *info, const char *name, const PictureParts *parts,
                            Error *error);
