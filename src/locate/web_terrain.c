#include "locate/web_terrain.h"

#include "base/jobs.h"
#include "locate/cache.h"
#include "locate/catalogue.h"
#include "locate/tile_location.h"
#include "source/pictures/layering.h"

typedef enum { HEIGHTS, IMAGERY, BASE, BASE_IMAGERY, ROLES } Role;

typedef struct {
    const TerrainRequest *request;
    const json_t *catalogue;
    Web *web;
    const LatLon *near;
    const char *sources[ROLES];
    bool are_worlds[ROLES];
    TileSet *sets[ROLES];
    Error errors[ROLES];
} Opening;

Web *web_for_request(const TerrainRequest *request)
{
    uint64_t room_bytes = 0;
    char *folder = cache_make_room_for_tiles(&room_bytes, &request->listener);
    Web *web =
        web_create(&(WebOptions){folder, room_bytes, request->web.offline, request->listener});
    free(folder);
    return web;
}

static bool holds_heights(Role role)
{
    return role == HEIGHTS || role == BASE;
}

static void open_role(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Opening *opening = context;
    const TerrainRequest *request = opening->request;
    const bool told = request->pack.encoding != NOT_CHOSEN &&
                      index == (opening->sources[HEIGHTS] ? HEIGHTS : BASE) &&
                      !request->encoding_is_rasters;
    const TileSetOptions options = {.is_heights = holds_heights((Role)index),
                                    .encoding = !told ? HEIGHTS_UNSTATED
                                                : request->pack.encoding == ENCODING_TERRARIUM
                                                    ? HEIGHTS_TERRARIUM
                                                    : HEIGHTS_TERRAIN_RGB,
                                    .near = opening->near,
                                    .listener = request->listener};
    const TileLocation location = {opening->sources[index], opening->are_worlds[index],
                                   request->for_bulk, opening->catalogue, opening->web};
    if (location.source)
        opening->sets[index] = tile_source_open(&location, options, &opening->errors[index]);
}

// `world` brings its imagery along, unless other imagery is given.
static bool resolve_world(Opening *opening, Error *error)
{
    for (Role role = HEIGHTS; role < ROLES; role++) {
        if (!opening->sources[role] || !is_world(opening->sources[role]))
            continue;
        opening->sources[role] = catalogue_world(opening->catalogue, holds_heights(role));
        opening->are_worlds[role] = true;
        if (holds_heights(role) && !opening->sources[role])
            return FAIL(error, "the world has no heights: TERRAWAVE_WORLD_HEIGHTS is empty");
        if (holds_heights(role) && !opening->sources[role + 1]) {
            opening->sources[role + 1] = catalogue_world(opening->catalogue, false);
            opening->are_worlds[role + 1] = true;
        }
    }
    return true;
}

// Finds the first failure that stops the work, or else the first that leaves imagery out.
static bool judge(const Opening *opening, Error *error)
{
    *error = (Error){0};
    for (Role role = HEIGHTS; role < ROLES; role++) {
        const Error *own = &opening->errors[role];
        if (!opening->sources[role] || opening->sets[role])
            continue;
        if (holds_heights(role) || own->status != STATUS_INCOMPLETE || opening->request->for_bulk) {
            *error = *own;
            return false;
        }
        if (error->status == STATUS_DONE)
            error_set(error, STATUS_INCOMPLETE, "the imagery is left out: %s", own->text);
    }
    return true;
}

Source *web_terrain_open(const TerrainRequest *request, const WebLayers *layers, Error *error)
{
    const Source *own = layers->pack ? layers->pack : layers->photo;
    const LatLon centre =
        own ? lat_lon_of(grid_up(&own->info->grid, grid_centre(&own->info->grid))) : request->near;
    // A photo is set into the tiles' own imagery, so they are its base unless it has another.
    const bool are_base = layers->photo && !request->web.base;
    json_t *catalogue = catalogue_read(error);
    Opening *opening = NEW(Opening, 1);
    *opening = (Opening){.request = request,
                         .catalogue = catalogue,
                         .web = web_for_request(request),
                         .near = isnan(centre.lat_deg) ? NULL : &centre,
                         .sources = {are_base ? NULL : layers->heights, layers->imagery,
                                     are_base ? layers->heights : request->web.base,
                                     request->web.base_imagery}};
    bool ok = catalogue && resolve_world(opening, error);
    if (ok) {
        parallel_for(ROLES, ROLES, open_role, opening);
        ok = judge(opening, error);
    }
    const Error verdict = *error;
    if (!ok && web_is_unreached(opening->web))
        error_set(error, STATUS_FAILED, "%s. Is there a network? Without one, try: terrawave demo",
                  verdict.text);
    TileSet **sets = opening->sets;
    const Layering layering = {layers->pack, layers->photo,      sets[HEIGHTS], sets[IMAGERY],
                               sets[BASE],   sets[BASE_IMAGERY], opening->web};
    Source *source = ok ? layering_open(&layering, &request->listener, error) : NULL;
    if (!ok)
        layering_free(&layering);
    if (source)
        source->shortfall = verdict;
    json_decref(catalogue);
    free(opening);
    return source;
}
