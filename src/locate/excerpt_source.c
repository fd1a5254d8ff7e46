#include "locate/excerpt_source.h"

#include "base/files.h"
#include "locate/locate.h"
#include "locate/raster_cache.h"
#include "locate/tile_location.h"
#include "net/url.h"

static Source *import(const TerrainRequest *request, const Excerpt *excerpt, Error *error)
{
    TerrainRequest own = *request;
    own.pack_arguments = (Words){0};
    own.web.offline = excerpt->area.offline;
    const Words *lists[] = {&request->pack_arguments, &excerpt->area_arguments};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (size_t k = 0; k < lists[i]->count; k++)
            LIST_PUSH(own.pack_arguments, lists[i]->items[k]);
    // Rasters alone are the same cache entry as for any other command.
    bool may_have_tiles = is_url(request->name) || is_tile_source(request->name);
    for (size_t i = 0; i < request->pack.imagery.count; i++)
        may_have_tiles |= is_url(request->pack.imagery.items[i]) ||
                          is_tile_source(request->pack.imagery.items[i]);
    char *most =
        text_format("--most-samples=%d,%d", excerpt->most_samples[0], excerpt->most_samples[1]);
    if (may_have_tiles)
        LIST_PUSH(own.pack_arguments, most);
    Source *source =
        terrain_request_check(request, error) ? raster_cache_open(&own, false, error) : NULL;
    if (source && request->pack.credit)
        terrain_add_credit(source->info, request->pack.credit);
    free(most);
    free(own.pack_arguments.items);
    return source;
}

Source *excerpt_source_open(const TerrainRequest *request, const Excerpt *excerpt, bool *is_cropped,
                            Error *error)
{
    const char *name = request->name;
    // A terrain with surroundings is only whole once it has been laid into them.
    *is_cropped = strcmp(name, "demo") != 0 && !request->web.base && !terrain_is_pack(name);
    if (*is_cropped)
        return import(request, excerpt, error);
    TerrainRequest whole = *request;
    const double *b = excerpt->area.bounds;
    whole.for_bulk = true;
    whole.web.offline = excerpt->area.offline;
    whole.near = (LatLon){(b[1] + b[3]) / 2, (b[0] + b[2]) / 2 + (b[2] < b[0] ? 180 : 0)};
    // Any other URL may be a pack, TileJSON or a raster.
    Source *source = terrain_request_open(&whole, error);
    const bool is_pack = source && source->info->layers[LAYER_HEIGHT].kind == PYRAMID_SUBBANDS;
    if (is_pack || !is_url(name) || request->web.base ||
        (!source && !excerpt->area_arguments.count))
        return source;
    source_close(source);
    *is_cropped = true;
    return import(request, excerpt, error);
}
