#include "stream/height_range.h"

#include "lod/bounds.h"

static IndexPage *read_page(const Source *source, BlockName name)
{
    IndexPage *page = NEW(IndexPage, 1);
    Error error;
    if (source->methods->read_page(source, name.layer, name.id, page, &error))
        return page;
    free(page);
    return NULL;
}

void height_range_read(const Source *source, int32_t level, Rect samples, double range_m[2])
{
    Map pages = {0};
    for (bool answered = false; !answered;) {
        PageWishes wishes = {0};
        bounds_heights(&(TerrainIndex){source->info, &pages, &wishes, NULL}, level, samples,
                       range_m);
        answered = wishes.unanswered == 0;
        // The first that is missing is the finest, and with it the others may not be needed.
        for (size_t i = 0; i < wishes.pages.count; i++) {
            const BlockName name = wishes.pages.items[i];
            if (!map_has(&pages, block_key(name.layer, name.id))) {
                map_put(&pages, block_key(name.layer, name.id))->pointer = read_page(source, name);
                break;
            }
        }
        page_wishes_free(&wishes);
    }
    size_t cursor = 0;
    for (const MapValue *value; (value = map_next(&pages, &cursor));)
        free(value->pointer);
    map_free(&pages);
}
