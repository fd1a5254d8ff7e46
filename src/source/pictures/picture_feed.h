// Where one layer of a picture pyramid gets its pictures. Any number of threads may read at once.
#pragma once

#include <stdatomic.h>

#include "base/error.h"
#include "wavelet/pyramid.h"

enum { PICTURE_AREA = BLOCK_SIZE * BLOCK_SIZE };
// Under the default stitching, an absent picture blurs its neighbours less than this far in.
enum { PICTURE_TAPER = 64 };

typedef struct {
    // Metres, or red, green and blue, with NaN in the first plane for a void. The reader frees
    // them. NULL if the picture is absent, or unknown.
    float *planes;
    bool unknown; // it would take too many reads to make, but there may be finer ones
} Picture;

// An implementation has this as its first member.
typedef struct PictureFeed PictureFeed;
struct PictureFeed {
    // A read that is cancelled leaves the error's status at STATUS_DONE.
    bool (*read)(PictureFeed *feed, BlockId id, const atomic_bool *cancelled, Picture *out,
                 Error *error);
    void (*close)(PictureFeed *feed);
    int32_t components;
    int32_t finest_level, sure_level; // as a Layer's
};

// The same pictures, from a feed whose closing leaves the lender open.
PictureFeed *picture_feed_borrow(PictureFeed *lender);

static inline Rect picture_pixels(BlockId id)
{
    return (Rect){id.x * BLOCK_SIZE, id.y * BLOCK_SIZE, BLOCK_SIZE, BLOCK_SIZE};
}
