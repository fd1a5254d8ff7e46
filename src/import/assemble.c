#include "import/assemble.h"

#include "import/excerpt.h"
#include "import/georeference.h"
#include "import/level_ground.h"
#include "import/place.h"
#include "import/shared_grid.h"

static bool open_all(Library *library, const Words *paths, Inputs *inputs, Error *error)
{
    for (size_t i = 0; i < paths->count; i++)
        if (!library_open(library, paths->items[i], inputs, error))
            return false;
    return true;
}

// Files that are dropped on the window come in no order. Those in colour are the imagery.
static bool sort_layers(Assembly *assembly, Error *error)
{
    Inputs all = assembly->dem_inputs;
    for (size_t i = 0; i < assembly->picture_inputs.count; i++)
        LIST_PUSH(all, assembly->picture_inputs.items[i]);
    assembly->dem_inputs = (Inputs){0};
    assembly->picture_inputs.count = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < all.count; i++) {
        bool colour = false;
        ok = dem_is_colour_picture(all.items[i], &colour, error);
        Inputs *layer = colour ? &assembly->picture_inputs : &assembly->dem_inputs;
        LIST_PUSH(*layer, all.items[i]);
        if (ok && assembly->picture_inputs.count == all.count) {
            error_set(error, STATUS_NEEDS_HEIGHTS,
                      "%s is a colour picture; drop it together with its elevation model",
                      all.items[0]->name);
            ok = false;
        }
    }
    free(all.items);
    return ok;
}

static bool read_dems(Assembly *assembly, const ImportOptions *options, Error *error)
{
    assembly->dems = NEW(Dem, assembly->dem_inputs.count);
    for (size_t i = 0; i < assembly->dem_inputs.count; i++) {
        Input *input = assembly->dem_inputs.items[i];
        if (!dem_attach(&assembly->dems[i], input, options, error) ||
            !georeference_check(input, options, error))
            return false;
        dem_convert_to(&assembly->dems[i], assembly->dems);
    }
    return true;
}

static bool read_pictures(Assembly *assembly, const ImportOptions *options, Error *error)
{
    const Inputs *inputs = &assembly->picture_inputs;
    const size_t count = inputs->count;
    assembly->pictures = NEW_ZEROED(Picture, count);
    for (size_t i = 0; i < count; i++)
        if (!picture_attach(&assembly->pictures[i], inputs->items[i], options, error))
            return false;
    return pictures_stretch(assembly->pictures, count, error);
}

static bool join(Mosaic *mosaic, const Inputs *inputs, int32_t workers, Error *error)
{
    GeoRaster **rasters = NEW(GeoRaster *, inputs->count);
    for (size_t i = 0; i < inputs->count; i++)
        rasters[i] = &inputs->items[i]->geo;
    const bool ok = mosaic_create(mosaic, rasters, inputs->count, workers, error);
    free(rasters);
    return ok;
}

// `imagery` is NULL if there is none.
static bool bring_to_one_grid(Assembly *assembly, const Frame *ground, const GeoRaster *dem,
                              const GeoRaster *imagery, PackInput *input, SharedGrid *grid,
                              Error *error)
{
    Resampler **resamplers = assembly->resamplers;
    // The shared grid is rounded outwards; the DEM's margin keeps that from adding a rim of voids.
    if (!shared_grid_choose(ground, imagery ? &imagery->frame : NULL, grid, error) ||
        !(resamplers[0] = resampler_create(dem, &grid->heights, 1, input->threads, error)))
        return false;
    input->heights = resampler_raster(resamplers[0]);
    if (!imagery)
        return true;
    // Nodes at a pole lie on the very edge of a picture of the globe.
    const double margin = frame_wraps(&imagery->frame) ? 1 : 0;
    if (!(resamplers[1] = resampler_create(imagery, &grid->imagery, margin, input->threads, error)))
        return false;
    input->imagery = resampler_raster(resamplers[1]);
    resampler_origin(resamplers[1], input->imagery_origin);
    return !rect_is_empty(input->imagery.occupied) ||
           shared_grid_fail_apart(ground, &imagery->frame, error);
}

static bool open_files(Assembly *assembly, const Request *request, int32_t threads, Error *error)
{
    const ImportOptions *options = &request->pack;
    const char *const *sources = assembly->tiles.sources;
    assembly->library = library_create(&assembly->atlas, &assembly->provenance, threads);
    char *crs_file = options->crs ? realpath(options->crs, NULL) : NULL;
    if (crs_file)
        provenance_add_name(&assembly->provenance, crs_file);
    free(crs_file);
    return (sources[TILE_HEIGHTS] || options->photo_alone ||
            open_all(assembly->library, &request->dems, &assembly->dem_inputs, error)) &&
           (assembly->tiles.has_imagery ||
            open_all(assembly->library, &options->imagery, &assembly->picture_inputs, error)) &&
           (!options->sort_layers || sort_layers(assembly, error));
}

// The heights as they came, and the ground that is wanted of them.
typedef struct {
    const GeoRaster *raster;
    Frame wanted;
    Body body;
} Ground;

static bool find_ground_in_files(Assembly *assembly, const Request *request, PackInput *input,
                                 Ground *ground, Error *error)
{
    Inputs *dems = &assembly->dem_inputs;
    if (!georeference_dems(&assembly->atlas, dems, &assembly->picture_inputs, &request->pack,
                           error) ||
        !excerpt_narrow(&request->area, dems, error) ||
        !read_dems(assembly, &request->pack, error) ||
        !join(&assembly->heights, dems, input->threads, error))
        return false;
    const HeightUnit *unit = &assembly->dems->unit;
    input->unit_m = unit->unit_m;
    input->zero_m = unit->zero_m;
    ground->raster = &assembly->heights.whole;
    ground->body = input_body(dems->items[0]);
    ground->body.flattening = unit->from_radii ? 0 : ground->body.flattening;
    return excerpt_crop(&request->area, &ground->raster->frame, &ground->wanted, error);
}

static bool find_ground_in_tiles(Assembly *assembly, const Request *request, PackInput *input,
                                 Manifest *manifest, Ground *ground, Error *error)
{
    const Crs *globe = atlas_globe(&assembly->atlas, WGS84);
    if (!globe)
        return FAIL(error, "PROJ cannot find its database; install proj-data");
    const Frame bounds = excerpt_frame(&request->area, globe);
    if (!tile_inputs_open(&assembly->tiles, TILE_HEIGHTS, request, &assembly->atlas,
                          area_has_bounds(&request->area) ? &bounds : NULL, manifest, error))
        return false;
    const TileRaster *tiles = &assembly->tiles.rasters[TILE_HEIGHTS];
    input->unit_m = tiles->unit_m;
    *ground = (Ground){.raster = &tiles->geo, .wanted = tiles->geo.frame, .body = WGS84};
    georeference_choose_shifts(&assembly->atlas, (const Frame *[]){&ground->wanted}, 1);
    return true;
}

// Sets `imagery` to NULL if there is none.
static bool find_imagery(Assembly *assembly, const Request *request, const Ground *ground,
                         int32_t threads, Manifest *manifest, const GeoRaster **imagery,
                         Error *error)
{
    Inputs *pictures = &assembly->picture_inputs;
    *imagery = assembly->tiles.sources[TILE_IMAGERY] ? &assembly->tiles.rasters[TILE_IMAGERY].geo
               : pictures->count                     ? &assembly->imagery.whole
                                                     : NULL;
    if (assembly->tiles.sources[TILE_IMAGERY])
        return tile_inputs_open(&assembly->tiles, TILE_IMAGERY, request, &assembly->atlas,
                                &ground->wanted, manifest, error);
    return pictures->count == 0 ||
           (georeference_pictures(pictures, &ground->raster->frame, &request->pack, error) &&
            excerpt_narrow(&request->area, pictures, error) &&
            read_pictures(assembly, &request->pack, error) &&
            join(&assembly->imagery, pictures, threads, error));
}

// Such a photo has only its own georeferencing to go by.
static bool find_photo_alone(Assembly *assembly, const Request *request, PackInput *input,
                             Ground *ground, const GeoRaster **imagery, Error *error)
{
    const Inputs *pictures = &assembly->picture_inputs;
    if (!georeference_photos(&assembly->atlas, pictures, &request->pack, error) ||
        !read_pictures(assembly, &request->pack, error) ||
        !join(&assembly->imagery, pictures, input->threads, error))
        return false;
    *imagery = &assembly->imagery.whole;
    assembly->level_ground = level_ground_under(&(*imagery)->frame);
    *ground = (Ground){&assembly->level_ground, assembly->level_ground.frame, WGS84};
    input->unit_m = 1;
    return true;
}

static bool find_layers(Assembly *assembly, const Request *request, PackInput *input,
                        Manifest *manifest, Ground *ground, const GeoRaster **imagery, Error *error)
{
    if (request->pack.photo_alone)
        return find_photo_alone(assembly, request, input, ground, imagery, error);
    return (assembly->tiles.sources[TILE_HEIGHTS]
                ? find_ground_in_tiles(assembly, request, input, manifest, ground, error)
                : find_ground_in_files(assembly, request, input, ground, error)) &&
           find_imagery(assembly, request, ground, input->threads, manifest, imagery, error);
}

static bool assemble_inputs(Assembly *assembly, const Request *request, PackInput *input,
                            Manifest *manifest, Error *error)
{
    enum { TILE_READERS = 8 }; // most of whom are waiting for the network
    if (!request->pack.photo_alone &&
        !tile_inputs_find(&assembly->tiles, request, &assembly->provenance, error))
        return false;
    if (assembly->tiles.web && !request->threads)
        input->threads = max_i32(input->threads, TILE_READERS);
    Ground ground;
    const GeoRaster *imagery;
    SharedGrid grid;
    if (!open_files(assembly, request, input->threads, error) ||
        !find_layers(assembly, request, input, manifest, &ground, &imagery, error) ||
        !bring_to_one_grid(assembly, &ground.wanted, ground.raster, imagery, input, &grid, error))
        return false;
    manifest->info.shift = grid.shift;
    return place_pack(&assembly->atlas, &grid.heights, ground.body, manifest, input, error);
}

static bool assemble_demo(Assembly *assembly, int32_t size, PackInput *input, Manifest *manifest,
                          Error *error)
{
    assembly->demo = demo_create(size, input->threads);
    input->heights = demo_heights(assembly->demo);
    input->imagery = demo_imagery(assembly->demo);
    input->unit_m = DEMO_HEIGHT_UNIT_M;
    manifest->info.shift = DEMO_SHIFT;
    const double top = input->heights.height * DEMO_CELL_M;
    const Frame heights = {input->heights.width,
                           input->heights.height,
                           {0, DEMO_CELL_M, 0, top, 0, -DEMO_CELL_M},
                           atlas_parse(&assembly->atlas, DEMO_CRS, NULL)};
    return place_pack(&assembly->atlas, &heights, WGS84, manifest, input, error);
}

bool assemble(Assembly *assembly, const Request *request, PackInput *input, Manifest *manifest,
              Error *error)
{
    return request->is_demo
               ? assemble_demo(assembly, request->demo_size ? request->demo_size : DEMO_SIZE, input,
                               manifest, error)
               : assemble_inputs(assembly, request, input, manifest, error);
}

void assembly_destroy(Assembly *assembly)
{
    if (assembly->demo)
        demo_destroy(assembly->demo);
    resampler_destroy(assembly->resamplers[0]);
    resampler_destroy(assembly->resamplers[1]);
    mosaic_destroy(&assembly->heights);
    mosaic_destroy(&assembly->imagery);
    for (size_t i = 0; assembly->pictures && i < assembly->picture_inputs.count; i++)
        picture_release(&assembly->pictures[i]);
    free(assembly->pictures);
    free(assembly->dems);
    free(assembly->dem_inputs.items);
    free(assembly->picture_inputs.items);
    if (assembly->library)
        library_destroy(assembly->library);
    tile_inputs_close(&assembly->tiles);
    atlas_free(&assembly->atlas);
    provenance_free(&assembly->provenance);
}
