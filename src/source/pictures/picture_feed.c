#include "source/pictures/picture_feed.h"

#include "base/memory.h"

typedef struct {
    PictureFeed feed;
    PictureFeed *lender;
} Borrowed;

static bool read_borrowed(PictureFeed *feed, BlockId id, const atomic_bool *cancelled, Picture *out,
                          Error *error)
{
    PictureFeed *lender = ((Borrowed *)feed)->lender;
    return lender->read(lender, id, cancelled, out, error);
}

static void close_borrowed(PictureFeed *feed)
{
    free(feed);
}

PictureFeed *picture_feed_borrow(PictureFeed *lender)
{
    Borrowed *self = NEW(Borrowed, 1);
    *self = (Borrowed){*lender, lender};
    self->feed.read = read_borrowed;
    self->feed.close = close_borrowed;
    return &self->feed;
}
