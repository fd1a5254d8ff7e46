#include "import/tile_inputs.h"

#include "base/console.h"
#include "import/remote.h"
#include "locate/catalogue.h"
#include "locate/raster_cache.h"
#include "locate/tile_location.h"
#include "locate/web_terrain.h"
#include "net/url.h"

// More from a server is a job for its bulk downloads. More from a disk is days of work.
#define MOST_REMOTE_TILES 5e4
#define MOST_LOCAL_TILES 1e7
// With no zoom given, up to three of the finest are left out to stay below this.
#define USUAL_TILES 5e3
enum { MOST_ZOOMS_LEFT_OUT = 3 };
// The map is then at most 2^29 pixels wide, so that one and a half turns can be counted.
enum { FINEST_MAP_BITS = 29 };

// The first that was given and means nothing for tiles; NULL if there is none.
static const char *find_raster_option(const ImportOptions *o, int32_t role)
{
    if (role == TILE_IMAGERY)
        return o->bands[0] ? "--bands" : o->imagery_nodata ? "--imagery-nodata" : NULL;
    const struct {
        bool given;
        const char *name;
    } options[] = {{o->crs != NULL, "--crs"},
                   {o->cell_size_m > 0, "--cell-size"},
                   {o->z_unit != NOT_CHOSEN, "--z-unit"},
                   {!isnan(o->z_range_m[0]), "--z-range"},
                   {o->nodata != NULL, "--nodata"},
                   {o->dem_band != 0, "--dem-band"}};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (options[i].given)
            return options[i].name;
    return NULL;
}

static bool find_source(const Request *request, int32_t role, const char **source, Error *error)
{
    const Words *names = role == TILE_HEIGHTS ? &request->dems : &request->pack.imagery;
    const char *option = find_raster_option(&request->pack, role);
    for (size_t i = 0; i < names->count; i++) {
        const char *name = names->items[i];
        // GDAL reads MBTiles too, and is left to where they are treated as a raster.
        const bool for_gdal = path_has_extension(name, ".mbtiles") && (option || names->count > 1);
        if (request->area.offline && is_url(name) && is_raster_url(name) && !is_tile_source(name))
            return FAIL_USAGE(error, "a raster's URL cannot be read with --offline");
        if (!for_gdal && (is_tile_source(name) || (is_url(name) && !is_raster_url(name) &&
                                                   !request->area.offline && remote_is_json(name))))
            *source = name;
    }
    if (*source && names->count > 1)
        return FAIL_USAGE(error, "the %s may be rasters, or else one source of web tiles",
                          role == TILE_HEIGHTS ? "heights" : "imagery");
    return !*source || !option ||
           FAIL_USAGE(error, "%s applies to a raster, not to web tiles", option);
}

bool tile_inputs_find(TileInputs *tiles, const Request *request, Provenance *provenance,
                      Error *error)
{
    const char **sources = tiles->sources;
    if (!find_source(request, TILE_HEIGHTS, &sources[TILE_HEIGHTS], error) ||
        !find_source(request, TILE_IMAGERY, &sources[TILE_IMAGERY], error))
        return false;
    tiles->has_imagery = sources[TILE_IMAGERY] != NULL;
    if (!sources[TILE_HEIGHTS] && !sources[TILE_IMAGERY])
        return true;
    if (!(tiles->catalogue = catalogue_read(error)))
        return false;
    const bool world = sources[TILE_HEIGHTS] && is_world(sources[TILE_HEIGHTS]);
    if (world && !(sources[TILE_HEIGHTS] = catalogue_world(tiles->catalogue, true)))
        return FAIL(error, "the world has no heights: TERRAWAVE_WORLD_HEIGHTS is empty");
    if (sources[TILE_IMAGERY] ? is_world(sources[TILE_IMAGERY])
                              : world && !request->pack.imagery.count)
        sources[TILE_IMAGERY] = catalogue_world(tiles->catalogue, false);
    if (request->most_samples[0] && !request->most_samples[1])
        sources[TILE_IMAGERY] = NULL;
    for (int32_t role = 0; role < TILE_ROLES; role++) {
        if (!sources[role])
            continue;
        if (file_exists(sources[role]))
            provenance_add_name(provenance, sources[role]);
        else
            provenance->remote_stamp = hash_add_text(provenance->remote_stamp, sources[role]) | 1;
        provenance->has_undated = true;
    }
    TerrainRequest asking = terrain_request_default("", &console);
    asking.web.offline = request->area.offline;
    tiles->web = web_for_request(&asking);
    return true;
}

// It may run past the map's eastern edge.
static bool find_area(const Frame *ground, const Crs *mercator, Area *area, Error *error)
{
    enum { SIDE = 1 << 28 };
    const Frame map = tile_map_frame(mercator, SIDE);
    if (!ground->crs || !ground->crs->globe)
        return FAIL(error, "web tiles need a DEM with a place on the earth; give --crs");
    Mapping mapping;
    const bool ok = mapping_create(&mapping, ground, &map, error);
    const Rect r = ok ? mapping_bounds(&mapping, frame_cells(ground)) : (Rect){0};
    mapping_destroy(&mapping);
    const double left = (double)r.x / SIDE, width = (double)r.width / SIDE;
    const bool round = width > 0.999;
    // The poles are not on the map, and the points tried stop short of them.
    const double reach = frame_is_vast(ground) ? 0.03 : 0, top = (double)r.y / SIDE,
                 bottom = ((double)r.y + r.height) / SIDE;
    *area = (Area){round ? 0 : left - floor(left), top < reach ? 0 : top,
                   round ? 1 : left - floor(left) + width, bottom > 1 - reach ? 1 : bottom};
    return ok;
}

static Area overlap_areas(Area wanted, Area had)
{
    Area best = {wanted.left, fmax(wanted.top, had.top), wanted.right,
                 fmin(wanted.bottom, had.bottom)};
    if (had.right - had.left >= 1)
        return best;
    best.right = best.left;
    for (int32_t turn = -1; turn <= 1; turn++) {
        const double left = wanted.right - wanted.left >= 1 ? had.left
                                                            : fmax(wanted.left, had.left + turn),
                     right = wanted.right - wanted.left >= 1 ? had.right
                                                             : fmin(wanted.right, had.right + turn);
        if (right - left > best.right - best.left) {
            best.left = left - floor(left);
            best.right = right - floor(left);
        }
    }
    return best;
}

static double count_tiles(const TileSet *set, int32_t zoom, Area area)
{
    const Rect r = tile_pixels_of(set, zoom, area);
    const int32_t size = set->tile_size, across = rect_last_x(r) / size - r.x / size + 1,
                  down = rect_last_y(r) / size - r.y / size + 1;
    return fmin(across, ldexp(1, zoom)) * down;
}

// Tries the middle of the area, and with `all_over` the middles of its quarters instead.
static bool has_zoom(TileSet *set, int32_t zoom, Area area, bool all_over, bool *found,
                     Error *error)
{
    const double side = ldexp(set->tile_size, zoom);
    *found = false;
    for (int32_t i = 0; i < (all_over ? 4 : 1) && !*found; i++) {
        const double x = mix(area.left, area.right,
                             !all_over ? 0.5
                             : i & 1   ? 0.75
                                       : 0.25),
                     y = mix(area.top, area.bottom,
                             !all_over ? 0.5
                             : i & 2   ? 0.75
                                       : 0.25);
        float *pixel = NULL;
        if (!tile_set_read(set, zoom,
                           (Rect){(int32_t)((x - floor(x)) * side), (int32_t)(y * side), 1, 1},
                           NULL, &pixel, error)) {
            error->status = STATUS_INCOMPLETE;
            error_prefix(error, "%s", set->name);
            return false;
        }
        *found = pixel != NULL;
        free(pixel);
    }
    return true;
}

// The finest zoom may vary from place to place, and the metadata need not give it.
static bool find_zoom(TileSet *set, Area area, int32_t finest, int32_t *zoom, Error *error)
{
    bool found = false;
    for (*zoom = finest; *zoom > set->zooms[0]; --*zoom) {
        if (!has_zoom(set, *zoom, area, false, &found, error))
            return false;
        if (found)
            break;
    }
    for (found = true; found && *zoom < finest; *zoom += found)
        if (!has_zoom(set, *zoom + 1, area, true, &found, error))
            return false;
    return true;
}

static int32_t finest_allowed(const TileSet *set, const Request *request, Area area)
{
    int32_t zoom = min_i32(set->zooms[1], FINEST_MAP_BITS - ceil_i32(log2(set->tile_size)));
    const double most = request->most_samples[set->components > 1];
    if (request->area.zoom != NOT_CHOSEN)
        zoom = min_i32(zoom, request->area.zoom);
    while ((request->area.zoom == NOT_CHOSEN || set->components > 1) && most > 0 && zoom > 0 &&
           (double)rect_area(tile_pixels_of(set, zoom, area)) > most)
        zoom--;
    return max_i32(zoom, min_i32(set->zooms[0], FINEST_MAP_BITS - ceil_i32(log2(set->tile_size))));
}

static bool choose_zoom(TileSet *set, const Request *request, Area area, int32_t *zoom,
                        Error *error)
{
    if (!find_zoom(set, area, finest_allowed(set, request, area), zoom, error))
        return false;
    int32_t usual = *zoom;
    while (usual > set->zooms[0] && count_tiles(set, usual, area) > USUAL_TILES)
        usual--;
    if (request->area.zoom == NOT_CHOSEN && set->archive->host && usual < *zoom &&
        usual >= *zoom - MOST_ZOOMS_LEFT_OUT) {
        notice("%s: --zoom %d would take %.0f tiles", set->name, *zoom,
               count_tiles(set, *zoom, area));
        *zoom = usual;
    }
    return true;
}

static bool check_count(const TileSet *set, int32_t zoom, Area area, Error *error)
{
    const double count = count_tiles(set, zoom, area),
                 most = set->archive->host ? MOST_REMOTE_TILES : MOST_LOCAL_TILES;
    if (count <= most) {
        notice("%s: %.0f tile%s at zoom %d", set->name, count, count > 1 ? "s" : "", zoom);
        return true;
    }
    int32_t fitting = zoom;
    while (count_tiles(set, fitting, area) > most)
        fitting--;
    return FAIL(error,
                "%s: %.0f tiles at zoom %d are more than the limit of %.0f; give smaller --bounds, "
                "or --zoom %d",
                set->name, count, zoom, most, fitting);
}

bool tile_inputs_open(TileInputs *tiles, int32_t role, const Request *request, Atlas *atlas,
                      const Frame *ground, Manifest *manifest, Error *error)
{
    const Crs *mercator = atlas_parse(atlas, "EPSG:3857", NULL);
    Area area = {0, 0, 1, 1};
    if (!mercator)
        return FAIL(error, "PROJ cannot find its database; install proj-data");
    if (ground && !find_area(ground, mercator, &area, error))
        return false;
    const LatLon middle = {degrees(atan(sinh(PI * (1 - area.top - area.bottom)))),
                           remainder(180 * (area.left + area.right) - 180, 360)};
    const int32_t encoding = role == TILE_HEIGHTS ? request->pack.encoding : NOT_CHOSEN;
    const TileSetOptions options = {.is_heights = role == TILE_HEIGHTS,
                                    .encoding = encoding == NOT_CHOSEN ? HEIGHTS_UNSTATED
                                                : encoding == ENCODING_TERRARIUM
                                                    ? HEIGHTS_TERRARIUM
                                                    : HEIGHTS_TERRAIN_RGB,
                                    .near = ground ? &middle : NULL,
                                    .listener = console};
    TileSet *set = tiles->rasters[role].set = tile_source_open(
        &(TileLocation){tiles->sources[role], false, true, tiles->catalogue, tiles->web}, options,
        error);
    if (!set)
        return false;
    area = overlap_areas(area, set->area);
    const Bounds *b = &set->archive->metadata.bounds;
    if (!(area.right > area.left && area.bottom > area.top))
        return FAIL(error, "%s: no tiles there; they cover %g,%g,%g,%g (W,S,E,N)", set->name,
                    b->west, b->south, b->east, b->north);
    if (!ground && request->area.zoom == NOT_CHOSEN && area.right - area.left > 0.5 &&
        set->archive->host)
        return FAIL_USAGE(error, "%s: give --bounds W,S,E,N, or --zoom Z for all of it", set->name);
    int32_t zoom;
    if (!choose_zoom(set, request, area, &zoom, error) || !check_count(set, zoom, area, error))
        return false;
    tile_raster_attach(&tiles->rasters[role], set, mercator, zoom, area);
    manifest_add_credit(manifest, set->archive->metadata.credit);
    return true;
}

void tile_inputs_close(TileInputs *tiles)
{
    for (int32_t role = 0; role < TILE_ROLES; role++)
        tile_set_close(tiles->rasters[role].set);
    if (tiles->web)
        web_let_go(tiles->web);
    json_decref(tiles->catalogue);
}
