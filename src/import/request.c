#include "import/request.h"

#include "import/picture.h"
#include "source/pack/manifest.h"

static const Option own_options[] = {
    {"-o", OPTION_TEXT, offsetof(Request, output), "DIR", "the pack to write", 0, 0},
    {"--size", OPTION_WHOLE, offsetof(Request, demo_size), "N",
     "for `demo`: imagery pixels a side (4096)", 2, MOST_SIDE},
    {"--threads", OPTION_WHOLE, offsetof(Request, threads), "N", "workers (every core)", 1, 256},
    {"--most-samples", OPTION_WHOLE, offsetof(Request, most_samples), "N,N", NULL, 0, 0},
    {"--for-cache", OPTION_FLAG, offsetof(Request, for_cache), NULL, NULL, 0, 0},
    {0},
};

static bool check_request(const Request *request, Error *error)
{
    const ImportOptions *pack = &request->pack;
    const bool demo = request->is_demo;
    char *end = NULL;
    if (request->dems.count == 0)
        return FAIL_USAGE(error,
                          "pack needs a DEM: terrawave pack DEM... [--imagery FILE...] -o DIR");
    if (pack->photo_alone && !(request->for_cache && pack->imagery.count))
        return FAIL_USAGE(error, "--photo-alone is for the viewer's cache, with --imagery");
    if (!request->output)
        return FAIL_USAGE(error, "pack needs -o DIR");
    if (pack->lossless && pack->quality)
        return FAIL_USAGE(error, "give --lossless or --quality, not both");
    if (pack->z_range_m[0] >= pack->z_range_m[1])
        return FAIL_USAGE(error, "--z-range takes LOW,HIGH with LOW below HIGH");
    if (pack->nodata && strcmp(pack->nodata, NO_NODATA) != 0 &&
        ((void)strtod(pack->nodata, &end), *end))
        return FAIL_USAGE(error, "--nodata takes a number or none, not '%s'", pack->nodata);
    if (pack->imagery_nodata && !picture_parse_nodata(pack->imagery_nodata, (float[3]){0}, error))
        return false;
    if (demo ? pack->imagery.count > 0 : request->demo_size != 0)
        return FAIL_USAGE(error,
                          demo ? "the demo has its own imagery" : "--size is only for the demo");
    return true;
}

enum { GROUPS = 5 };

static void list_groups(Request *request, OptionGroup groups[GROUPS])
{
    groups[0] = (OptionGroup){"Options", own_options, request, NULL};
    groups[1] = import_options_group(&request->pack, NULL);
    groups[2] = area_options_group(&request->area, NULL);
    groups[3] = part_options_group(&request->parts);
    groups[4] = (OptionGroup){0};
}

void request_print_help(void)
{
    Request request;
    OptionGroup groups[GROUPS];
    list_groups(&request, groups);
    puts("usage: terrawave pack DEM... [--imagery FILE...] -o DIR\n\n"
         "Turns elevation rasters, and imagery if given, into a pack. A folder or zip archive "
         "stands\n"
         "for the rasters in it, and `demo` for generated terrain. Either may also be a raster's "
         "URL, a\n"
         "SOURCE of web tiles, or `world`.\n\n"
         "example: terrawave pack dem.tif --imagery ortho.tif -o valley");
    options_print(groups, stdout);
}

bool request_parse(char *const *arguments, Request *request, Error *error)
{
    *request = (Request){.arguments = arguments, .pack = import_options_default()};
    OptionGroup groups[GROUPS];
    list_groups(request, groups);
    if (!options_parse(groups, arguments, &request->dems, error))
        return false;
    request->is_demo = request->dems.count == 1 && strcmp(request->dems.items[0], "demo") == 0;
    if (request->is_demo && (area_has_bounds(&request->area) || request->area.zoom != NOT_CHOSEN))
        return FAIL_USAGE(error, "the demo takes --size, not --bounds or --zoom");
    return check_request(request, error) && area_options_check(&request->area, error) &&
           part_options_read(&request->parts, &request->share, error);
}

void request_free(Request *request)
{
    free(request->dems.items);
    free(request->pack.imagery.items);
    free(request->parts.sbatch.items);
}

// Files count elsewhere, by name, size and time. But one of GDAL's own names may pick a part of a
// file.
static uint64_t hash_names(uint64_t hash, const Words *names)
{
    for (size_t i = 0; i < names->count; i++)
        hash = hash_add_text(hash, file_exists(names->items[i]) ? "" : names->items[i]);
    return hash_add(hash, names->count);
}

uint64_t request_fingerprint(const Request *request)
{
    const ImportOptions *o = &request->pack;
    const double numbers[] = {request->demo_size,
                              o->sort_layers,
                              o->lossless,
                              o->fill_voids,
                              o->quality ? o->quality : DEFAULT_QUALITY,
                              o->z_step_m,
                              o->cell_size_m,
                              o->z_unit,
                              o->encoding,
                              o->z_range_m[0],
                              o->z_range_m[1],
                              o->bands[0],
                              o->bands[1],
                              o->bands[2],
                              o->dem_band};
    const char *const texts[] = {o->nodata, o->imagery_nodata, o->crs};
    uint64_t hash = hash_add_bytes((uint64_t)request->area.zoom, numbers, sizeof numbers);
    hash = hash_add_bytes(hash, request->area.bounds, sizeof request->area.bounds);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        hash = hash_add_text(hash, texts[i] ? texts[i] : "");
    return hash_names(hash_names(hash, &request->dems), &o->imagery);
}
