#include "source/pictures/layering.h"

#include "source/pictures/inset_feed.h"
#include "source/pictures/picture_source.h"
#include "source/pictures/tile_feed.h"
#include "source/pictures/warp.h"

enum { MOST_SHIFT = 7, MOST_PIXELS_LOG2 = 30, EDGE_POINTS = 16 };

static bool is_remote(const TileSet *set)
{
    return set && set->archive->host;
}

static int32_t finest_zoom(const TileSet *set)
{
    return set ? tile_feed_zoom(set, 1) : 0;
}

static void describe_tiles(const TileSet *set, const MapFrame *frame, TerrainInfo *info)
{
    if (!set)
        return;
    const LayerId layer = set->components == 1 ? LAYER_HEIGHT : LAYER_IMAGERY;
    const TileMetadata *metadata = &set->archive->metadata;
    info->layers[layer].tiles = (LayerTiles){
        set->tile_size, map_frame_zoom(frame, layer, 0) - (finest_zoom(set) - set->zooms[1]),
        metadata->zooms[1], set->encoding == HEIGHTS_TERRARIUM, set->area};
    terrain_add_credit(info, metadata->credit);
}

// Takes over the sets, either of which may be NULL, and the web. `feeds` gets the source's own.
static Source *open_in_frame(TileSet *heights, TileSet *imagery, const MapFrame *frame, Area area,
                             Web *web, PictureFeed *feeds[2], Error *error)
{
    TerrainInfo *info = NEW_ZEROED(TerrainInfo, 1);
    map_frame_describe(frame, area, info);
    describe_tiles(heights, frame, info);
    describe_tiles(imagery, frame, info);
    info->imagery_coverage = imagery != NULL;
    const PictureParts parts = {.feeds = {heights ? tile_feed_create(heights, frame) : NULL,
                                          imagery ? tile_feed_create(imagery, frame) : NULL},
                                .web = web,
                                .is_remote = is_remote(heights) || is_remote(imagery)};
    if (feeds)
        memcpy(feeds, parts.feeds, sizeof parts.feeds);
    Source *source = picture_source_open(info, (heights ? heights : imagery)->name, &parts, error);
    free(info);
    return source;
}

// One of the sets may be NULL.
static Source *open_tiles(TileSet *heights, TileSet *imagery, Area area, Web *web, Error *error)
{
    const MapFrame frame =
        map_frame_holding(area, finest_zoom(heights ? heights : imagery), finest_zoom(imagery));
    return open_in_frame(heights, imagery, &frame, area, web, NULL, error);
}

static bool check_on_earth(const Source *pack, Error *error)
{
    const TerrainInfo *info = pack->info;
    return (info->crs[0] && body_is_earth(info->grid.body)) ||
           FAIL(error, "%s has no place on the earth, so web tiles cannot be laid %s", pack->name,
                info->crs[0] ? "on it" : "on it; --crs gives it one");
}

// Takes over all three. The heights stay the pack's, on its own grid.
static Source *drape(Source *pack, Source *imagery, Web *web, const Listener *listener,
                     Error *error)
{
    TerrainInfo *info = memcpy(NEW(TerrainInfo, 1), pack->info, sizeof *info);
    Warp *warp = NEW(Warp, 1);
    warp_init(warp, imagery, LAYER_IMAGERY, &info->grid, 0);
    const int32_t room = MOST_PIXELS_LOG2 - 1 - ilogb(max_i32(info->grid.width, info->grid.height));
    info->shift = clamp_i32(-warp_finest_level(warp), 0, min_i32(MOST_SHIFT, room));
    info->quality = QUALITY_LOSSLESS;
    info->imagery_coverage = fmin((double)rect_area(warp_pixels(warp, 0)) /
                                      ((double)info->grid.width * info->grid.height),
                                  1);
    info->layers[LAYER_IMAGERY].tiles = imagery->info->layers[LAYER_IMAGERY].tiles;
    terrain_add_credit(info, imagery->info->credit);
    if (info->imagery_coverage == 0)
        listener_tell(listener, "warning: %s does not reach %s", imagery->name, pack->name);
    const PictureParts parts = {
        .feeds = {NULL, warp_feed_create(imagery, LAYER_IMAGERY, &info->grid, info->shift)},
        .parts = {pack, imagery},
        .under = pack,
        .web = web,
        .is_remote = pack->is_remote || imagery->is_remote};
    Source *source = picture_source_open(info, pack->name, &parts, error);
    free(warp);
    free(info);
    return source;
}

// With a margin, since the edges are not straight on the map.
static Area area_of(const Grid *grid)
{
    const GridPoint first = grid_first(grid), last = grid_last(grid);
    const double middle_deg = lat_lon_of(grid_up(grid, grid_centre(grid))).lon_deg;
    Bounds bounds = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int32_t row = 0; row <= EDGE_POINTS; row++) {
        for (int32_t column = 0; column <= EDGE_POINTS; column++) {
            const LatLon place = lat_lon_of(
                grid_up(grid, (GridPoint){mix(first.x, last.x, (double)column / EDGE_POINTS),
                                          mix(first.y, last.y, (double)row / EDGE_POINTS)}));
            const double lon_deg = middle_deg + remainder(place.lon_deg - middle_deg, 360);
            bounds = (Bounds){fmin(bounds.west, lon_deg), fmin(bounds.south, place.lat_deg),
                              fmax(bounds.east, lon_deg), fmax(bounds.north, place.lat_deg)};
        }
    }
    return mercator_area(bounds);
}

static double area_size(Area area)
{
    return (area.right - area.left) * (area.bottom - area.top);
}

static bool check_overlap(const Source *photo, const TileSet *heights, Error *error)
{
    const LatLon centre = lat_lon_of(grid_up(&photo->info->grid, grid_centre(&photo->info->grid)));
    return mercator_touches(heights->area, area_of(&photo->info->grid)) ||
           FAIL(error,
                "the imagery does not overlap the tiles: %s lies at %.5f,%.5f, where %s has none",
                photo->name, centre.lat_deg, centre.lon_deg, heights->name);
}

// The coarsest zoom that loses nothing of a layer; 0 if there is none.
static int32_t zoom_for(const Source *source, LayerId layer)
{
    if (!source || !source->info->layers[layer].present)
        return 0;
    const TerrainInfo *info = source->info;
    Vec3 across, down;
    grid_steps(&info->grid, grid_centre(&info->grid), &across, &down);
    const Vec3 up = grid_up(&info->grid, grid_centre(&info->grid));
    const double cell_m =
        ldexp(fmin(vec3_length(across), vec3_length(down)),
              info->layers[layer].finest_level - (layer == LAYER_IMAGERY ? info->shift : 0));
    return ceil_i32(log2(2 * PI * EARTH_RADIUS_M * hypot(up.x, up.y) / BLOCK_SIZE / cell_m) - 0.1);
}

// Each is the feed of a layer that only one of the two has, or of both.
static bool make_inset_feeds(const Source *inner[2], const Source *base, PictureFeed *base_feeds[2],
                             const Listener *listener, PictureParts *parts, Error *error)
{
    for (int32_t i = LAYER_HEIGHT; i <= LAYER_IMAGERY; i++) {
        const LayerId layer = (LayerId)i;
        if (inner[i] && base_feeds[i])
            parts->feeds[i] =
                inset_feed_create(inner[i], base, base_feeds[i], layer, listener, error);
        else if (inner[i])
            parts->feeds[i] =
                warp_feed_create(inner[i], layer, &base->info->grid, base->info->shift);
        else if (base_feeds[i])
            parts->feeds[i] = picture_feed_borrow(base_feeds[i]);
        if (inner[i] && !parts->feeds[i])
            return false;
    }
    return true;
}

// Takes over all of the layering, whose pack or heights are `terrain`, and whose photo or imagery
// is `imagery`. One of those two may be NULL.
static Source *set_into_base(Source *terrain, Source *imagery, const Layering *layering,
                             const Listener *listener, Error *error)
{
    const Source *inner[2] = {terrain, imagery                                        ? imagery
                                       : terrain->info->layers[LAYER_IMAGERY].present ? terrain
                                                                                      : NULL};
    const Source *subject = terrain ? terrain : imagery;
    const Area own = area_of(&subject->info->grid), around = layering->base->area,
               area = terrain ? mercator_union(own, around) : around;
    if (!mercator_touches(around, own))
        listener_tell(listener, "warning: %s does not reach %s", layering->base->name,
                      subject->name);
    const MapFrame frame = map_frame_holding(
        area, max_i32(zoom_for(terrain, LAYER_HEIGHT), finest_zoom(layering->base)),
        max_i32(zoom_for(inner[1], LAYER_IMAGERY), finest_zoom(layering->base_imagery)));
    PictureFeed *base_feeds[2];
    Source *base = open_in_frame(layering->base, layering->base_imagery, &frame, area, NULL,
                                 base_feeds, error);
    PictureParts parts = {.parts = {terrain, imagery, base}, .web = layering->web};
    if (!base || !make_inset_feeds(inner, base, base_feeds, listener, &parts, error)) {
        picture_parts_free(&parts);
        return NULL;
    }
    parts.is_remote = subject->is_remote || base->is_remote || (imagery && imagery->is_remote);
    TerrainInfo *info = memcpy(NEW(TerrainInfo, 1), base->info, sizeof *info);
    info->credit[0] = '\0';
    for (int32_t i = 0; i < MOST_PARTS; i++)
        if (parts.parts[i])
            terrain_add_credit(info, parts.parts[i]->info->credit);
    if (terrain)
        memcpy(info->height_range_m, terrain->info->height_range_m, sizeof info->height_range_m);
    // Shading is sharp for the bare ground round it, and lit as for the terrain's photograph.
    info->imagery_coverage = base_feeds[1] ? 1 : inner[1] ? 0.5 : 0;
    Source *source = picture_source_open(info, subject->name, &parts, error);
    // A photo of most of the ground, or of more than there is, is not a place within it.
    if (source && (terrain || 2 * area_size(own) < area_size(around)))
        source->subject = subject;
    free(info);
    return source;
}

void layering_free(const Layering *layering)
{
    source_close(layering->pack);
    source_close(layering->photo);
    tile_set_close(layering->heights);
    tile_set_close(layering->imagery);
    tile_set_close(layering->base);
    tile_set_close(layering->base_imagery);
    web_let_go(layering->web);
}

Source *layering_open(const Layering *layering, const Listener *listener, Error *error)
{
    Layering rest = *layering;
    if (!rest.base && !rest.pack)
        return open_tiles(rest.heights, rest.imagery,
                          (rest.heights ? rest.heights : rest.imagery)->area, rest.web, error);
    if (!rest.base && !rest.imagery) {
        web_let_go(rest.web);
        return rest.pack;
    }
    bool ok = (!rest.pack || check_on_earth(rest.pack, error)) &&
              (!rest.photo || check_overlap(rest.photo, rest.base, error));
    if (ok && rest.heights) {
        ok = (rest.pack = open_tiles(rest.heights, NULL, rest.heights->area, NULL, error)) != NULL;
        rest.heights = NULL;
    }
    Source *imagery = rest.photo;
    if (ok && rest.imagery) {
        ok = (imagery = open_tiles(NULL, rest.imagery, rest.imagery->area, NULL, error)) != NULL;
        rest.imagery = NULL;
    }
    if (!ok) {
        layering_free(&rest);
        return NULL;
    }
    return imagery && !rest.base ? drape(rest.pack, imagery, rest.web, listener, error)
                                 : set_into_base(rest.pack, imagery, &rest, listener, error);
}
