#include "import/assemble.h"

#include "import/georeference.h"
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
    if (!georeference_pictures(inputs, &assembly->heights.whole.frame, options, error))
        return false;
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
static bool bring_to_one_grid(Assembly *assembly, const GeoRaster *dem, const GeoRaster *imagery,
                              PackInput *input, SharedGrid *grid, Error *error)
{
    Resampler **resamplers = assembly->resamplers;
    // The shared grid is rounded outwards; the DEM's margin keeps that from adding a rim of voids.
    if (!shared_grid_choose(&dem->frame, imagery ? &imagery->frame : NULL, grid, error) ||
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
           shared_grid_fail_apart(&dem->frame, &imagery->frame, error);
}

static bool assemble_files(Assembly *assembly, const Words *dem_paths, const ImportOptions *options,
                           PackInput *input, Manifest *manifest, Error *error)
{
    Inputs *dems = &assembly->dem_inputs, *pictures = &assembly->picture_inputs;
    SharedGrid grid;
    assembly->library = library_create(&assembly->atlas, &assembly->provenance, input->threads);
    char *crs_file = options->crs ? realpath(options->crs, NULL) : NULL;
    if (crs_file)
        provenance_add_name(&assembly->provenance, crs_file);
    free(crs_file);
    if (!open_all(assembly->library, dem_paths, dems, error) ||
        !open_all(assembly->library, &options->imagery, pictures, error) ||
        (options->sort_layers && !sort_layers(assembly, error)) ||
        !georeference_dems(&assembly->atlas, dems, pictures, options, error) ||
        !read_dems(assembly, options, error) ||
        !join(&assembly->heights, dems, input->threads, error) ||
        (pictures->count && (!read_pictures(assembly, options, error) ||
                             !join(&assembly->imagery, pictures, input->threads, error))) ||
        !bring_to_one_grid(assembly, &assembly->heights.whole,
                           pictures->count ? &assembly->imagery.whole : NULL, input, &grid, error))
        return false;
    const HeightUnit *unit = &assembly->dems->unit;
    input->unit_m = unit->unit_m;
    input->zero_m = unit->zero_m;
    manifest->info.shift = grid.shift;
    Body body = input_body(dems->items[0]);
    body.flattening = unit->from_radii ? 0 : body.flattening;
    return place_pack(&assembly->atlas, &grid.heights, body, manifest, input, error);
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
               : assemble_files(assembly, &request->dems, &request->pack, input, manifest, error);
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
    atlas_free(&assembly->atlas);
    provenance_free(&assembly->provenance);
}
