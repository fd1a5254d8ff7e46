// `info`: describes a terrain or a track, and reads a terrain at a point.
#include "app/command.h"
#include "app/report.h"
#include "app/track_report.h"
#include "engine/engine.h"
#include "engine/tracks.h"

typedef struct {
    bool json;
    double at[2], at_xy[2];
} Request;

// NaN where there is no data.
typedef struct {
    float height_m, rgb[3];
} Reading;

static const Option options[] = {
    {"--json", OPTION_FLAG, offsetof(Request, json), NULL, "print JSON", 0, 0},
    {"--at", OPTION_REAL, offsetof(Request, at), "LAT,LON",
     "add the height and colour at this place", -360, 360},
    {"--at-xy", OPTION_REAL, offsetof(Request, at_xy), "X,Y",
     "the same in the terrain's own coordinates", -1e9, 1e9},
    {0},
};

static bool take_reading(const Source *source, const Request *request, Reading *reading,
                         Error *error)
{
    const TerrainInfo *info = source->info;
    const Grid *grid = &info->grid, *named = &source_subject(source)->info->grid;
    const bool by_place = !isnan(request->at[0]);
    const GridPoint by_xy = grid_from_crs(named, request->at_xy[0], request->at_xy[1]);
    const Vec3 up =
        by_place ? up_at((LatLon){request->at[0], request->at[1]}) : grid_up(named, by_xy);
    const GridPoint point = by_place || named != grid ? grid_locate(grid, up) : by_xy,
                    near = grid_nearest(grid, point);
    const double edge = 0.5 + 1e-3;
    *reading = (Reading){NAN, {NAN, NAN, NAN}};
    if (!((fabs(point.x - near.x) < edge || grid_wraps(grid)) && fabs(point.y - near.y) < edge) ||
        (by_place && vec3_distance(grid_up(grid, point), up) > 1e-6)) {
        const LatLon centre = lat_lon_of(grid_up(grid, grid_centre(grid)));
        notice("the point is outside the terrain, whose centre is at %.5f,%.5f", centre.lat_deg,
               centre.lon_deg);
        return true;
    }
    return region_sample(source, LAYER_HEIGHT, point, 0, &reading->height_m, error) &&
           (!info->layers[LAYER_IMAGERY].present ||
            region_sample(source, LAYER_IMAGERY, imagery_point(info, point), 0, reading->rgb,
                          error));
}

typedef struct {
    LatLon centre;
    double extent_m[2]; // east-west and north-south
    double cell_m[2];   // across and down
} Layout;

static Layout find_layout(const Grid *grid)
{
    Layout layout = {.centre = lat_lon_of(grid_up(grid, grid_centre(grid)))};
    const LocalAxes axes = axes_at(layout.centre);
    Vec3 across, down;
    double sides_m[2];
    grid_steps(grid, grid_centre(grid), &across, &down);
    grid_extent_m(grid, sides_m);
    const bool turned = fabs(vec3_dot(across, axes.north)) > fabs(vec3_dot(across, axes.east));
    return (Layout){layout.centre,
                    {sides_m[turned], sides_m[!turned]},
                    {vec3_length(across), vec3_length(down)}};
}

static json_t *pair(const double values[2], int decimals)
{
    return json_pack("[oo]", report_number(values[0], decimals),
                     report_number(values[1], decimals));
}

// Web tiles do not tell.
static bool has_voids(const TerrainInfo *info)
{
    const Layer *mask = &info->layers[LAYER_HEIGHT_MASK];
    return mask->present && mask->kind == PYRAMID_SUBBANDS;
}

// Of a layer of web tiles, those of the ground at its finest zoom.
static void find_size(const TerrainInfo *info, LayerId id, int32_t size[2])
{
    const Rect all = layer_bounds(info, id);
    const int32_t level = info->layers[id].finest_level;
    size[0] = ((all.width - 1) >> level) + 1;
    size[1] = ((all.height - 1) >> level) + 1;
}

static json_t *describe_layer(const TerrainInfo *info, LayerId id)
{
    const Layer *layer = &info->layers[id];
    const LayerTiles *tiles = &layer->tiles;
    int32_t size[2];
    if (!layer->present)
        return json_null();
    find_size(info, id, size);
    json_t *object =
        json_pack("{s[ii] si sI}", "size", size[0], size[1], "levels",
                  layer->pyramid.levels - layer->finest_level, "bytes", (json_int_t)layer->bytes);
    if (tiles->size) {
        json_object_set_new(object, "tile_size", json_integer(tiles->size));
        json_object_set_new(object, "maxzoom",
                            tiles->stated_zoom < 0 ? json_null()
                                                   : json_integer(tiles->stated_zoom));
    }
    if (tiles->size && id == LAYER_HEIGHT)
        json_object_set_new(object, "encoding",
                            json_string(tiles->terrarium ? "terrarium" : "terrain-rgb"));
    return object;
}

static void print_json(const TerrainInfo *info, const Reading *reading)
{
    const Layout layout = find_layout(&info->grid);
    json_t *root =
        json_pack("{si so so so so so sb}", "format", info->format, "crs",
                  info->crs[0] ? report_text(info->crs) : json_null(), "height_range",
                  pair(info->height_range_m, 4), "extent_m", pair(layout.extent_m, 3), "centre",
                  pair((double[]){layout.centre.lat_deg, layout.centre.lon_deg}, 8),
                  "height_step_m", report_number(info->height_scale, 9), "voids", has_voids(info));
    for (int32_t id = LAYER_HEIGHT; id <= LAYER_IMAGERY; id++)
        json_object_set_new(root, layer_name((LayerId)id), describe_layer(info, (LayerId)id));
    json_object_set_new(root, "credit", info->credit[0] ? report_text(info->credit) : json_null());
    if (reading) {
        const float *rgb = reading->rgb;
        json_object_set_new(root, "height_m", report_number(reading->height_m, 4));
        json_object_set_new(root, "rgb",
                            isnan(rgb[0])
                                ? json_null()
                                : json_pack("[iii]", (int)rgb[0], (int)rgb[1], (int)rgb[2]));
    }
    report_print(root);
}

static void print_layer(const TerrainInfo *info, LayerId id, const Layout *layout)
{
    const Layer *layer = &info->layers[id];
    const LayerTiles *tiles = &layer->tiles;
    const int32_t shift = id == LAYER_IMAGERY ? info->shift : 0;
    printf("%-9s ", layer_name(id));
    if (!layer->present) {
        puts("none");
    } else if (layer->kind == PYRAMID_SUBBANDS) {
        printf("%dx%d cells of %.3gx%.3g m, %d levels, %.2f MB\n", layer->pyramid.width,
               layer->pyramid.height, ldexp(layout->cell_m[0], -shift),
               ldexp(layout->cell_m[1], -shift), layer->pyramid.levels, (double)layer->bytes / 1e6);
    } else if (!tiles->size) {
        puts("the terrain's own, with none round it");
    } else {
        printf("web tiles of %d pixels%s", tiles->size,
               id == LAYER_IMAGERY ? ""
               : tiles->terrarium  ? ", terrarium"
                                   : ", terrain-rgb");
        if (tiles->stated_zoom >= 0)
            printf(", to zoom %d", tiles->stated_zoom);
        putchar('\n');
    }
}

static void print_text(const TerrainInfo *info, const Reading *reading)
{
    const Layout layout = find_layout(&info->grid);
    Error clean; // makes a text one line
    error_set(&clean, STATUS_DONE, "%s", info->crs[0] ? info->crs : "none");
    if (info->format)
        printf("format    %d\n", info->format);
    printf("crs       %s\ncentre    %.6f,%.6f\n", clean.text, layout.centre.lat_deg,
           layout.centre.lon_deg);
    printf("extent    %.3f km east-west, %.3f km north-south\n", layout.extent_m[0] / 1e3,
           layout.extent_m[1] / 1e3);
    printf("range     %.2f to %.2f m, in steps of %g m%s\n", info->height_range_m[0],
           info->height_range_m[1], info->height_scale, has_voids(info) ? ", with voids" : "");
    print_layer(info, LAYER_HEIGHT, &layout);
    print_layer(info, LAYER_IMAGERY, &layout);
    const bool packed =
        info->layers[LAYER_IMAGERY].present && info->layers[LAYER_IMAGERY].kind == PYRAMID_SUBBANDS;
    if (packed && info->quality)
        printf("          quality %d, over %.1f%% of the ground\n", info->quality,
               100 * info->imagery_coverage);
    else if (packed)
        printf("          lossless, over %.1f%% of the ground\n", 100 * info->imagery_coverage);
    error_set(&clean, STATUS_DONE, "%s", info->credit);
    if (info->credit[0])
        printf("credit    %s\n", clean.text);
    if (reading && isnan(reading->height_m))
        puts("here      no height");
    else if (reading)
        printf("here      %.2f m\n", (double)reading->height_m);
    if (reading && !isnan(reading->rgb[0]))
        printf("colour    %d,%d,%d\n", (int)reading->rgb[0], (int)reading->rgb[1],
               (int)reading->rgb[2]);
}

static bool run(char *const *arguments, Error *error)
{
    Request request = {.at[0] = NAN, .at_xy[0] = NAN};
    TerrainRequest terrain = {0};
    const OptionGroup groups[] = {{"Options", options, &request, NULL},
                                  terrain_request_group(&terrain, &console),
                                  web_request_group(&terrain),
                                  {0}};
    bool ok = command_parse(&info_command, groups, arguments, &terrain.name, error);
    const int32_t points = !isnan(request.at[0]) + !isnan(request.at_xy[0]);
    if (ok && (points > 1 || fabs(request.at[0]) > 90))
        ok = FAIL_USAGE(error,
                        "give either --at LAT,LON, with latitude from -90 to 90, or --at-xy X,Y");
    if (ok && terrain_is_track(terrain.name)) {
        terrain_request_free(&terrain);
        return points ? FAIL_USAGE(error, "--at reads a terrain, and %s is a track", terrain.name)
                      : track_report(terrain.name, request.json, error);
    }
    terrain.near = (LatLon){request.at[0], request.at[1]};
    Engine *engine = ok ? engine_open(&terrain, &(StreamerOptions){0}, error) : NULL;
    Reading reading;
    ok = engine && (!points || take_reading(engine_source(engine), &request, &reading, error));
    if (ok)
        (request.json ? print_json : print_text)(engine_info(engine), points ? &reading : NULL);
    if (ok && engine_source(engine)->shortfall.status != STATUS_DONE) {
        *error = engine_source(engine)->shortfall;
        ok = false;
    }

    engine_close(engine);
    terrain_request_free(&terrain);
    return ok;
}

const Command info_command = {"info", "TERRAIN|TRACK", "Describes a terrain or a track.",
                              "dem.tif --at 45.83,6.86 --json", run};
