// One layer of a terrain, set into the same layer of its surroundings.
#pragma once

#include "source/pictures/picture_feed.h"
#include "source/source.h"

// The base is a picture source on the grid of the result, and `base_feed` is its own. Both sources
// must outlive the feed. The listener hears of a steady difference in height. NULL on failure.
PictureFeed *inset_feed_create(const Source *inner, const Source *base, PictureFeed *base_feed,
                               LayerId layer, const Listener *listener, Error *error);
