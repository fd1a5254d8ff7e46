// `info`: describes a terrain or a track, and reads a terrain at a point.
#include "app/command.h"
#include "app/report.h"
#include "app/track_report.h"
#include "app/tracks.h"
#include "base/plane.h"
#include "engine/engine.h"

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

// Heights are interpolated between the samples that have data; a colour is its pixel's own.
static bool read_layer(const Engine *engine, LayerId layer, GridPoint point, float *values,
                       Error *error)
{
    const Pyramid *pyramid = &engine_info(engine)->layers[layer].pyramid;
    const Rect around = {floor_i32(point.x), floor_i32(point.y), 2, 2};
    float *planes = engine_read(engine, layer, 0, around, true,
                                &(RegionOptions){kernels_select(true), 1, NULL}, error);
    if (!planes)
        return false;
    const ptrdiff_t nearest =
        rect_index(around, floor_i32(point.x + 0.5), floor_i32(point.y + 0.5));
    for (ptrdiff_t c = 0; c < pyramid->components && !isnan(planes[nearest]); c++) {
        float *plane = planes + 4 * c;
        for (int32_t i = 0; i < 4; i++)
            plane[i] = isnan(plane[i]) ? plane[nearest] : plane[i];
        values[c] = layer == LAYER_HEIGHT ? plane_sample(plane, around, point.x, point.y)
                                          : floorf(clamp_f32(plane[nearest] + 0.5f, 0, 255));
    }
    free(planes);
    return true;
}

static bool take_reading(const Engine *engine, const Request *request, Reading *reading,
                         Error *error)
{
    const TerrainInfo *info = engine_info(engine);
    const Grid *grid = &info->grid;
    const bool by_place = !isnan(request->at[0]);
    const Vec3 up = up_at((LatLon){request->at[0], request->at[1]});
    const GridPoint point = by_place ? grid_locate(grid, up)
                                     : grid_from_crs(grid, request->at_xy[0], request->at_xy[1]);
    const double edge = 0.5 + 1e-3;
    *reading = (Reading){NAN, {NAN, NAN, NAN}};
    if (!(point.x > -edge && point.y > -edge && point.x < grid->width - 1 + edge &&
          point.y < grid->height - 1 + edge) ||
        (by_place && vec3_distance(grid_up(grid, point), up) > 1e-6)) {
        const LatLon centre = lat_lon_of(grid_up(grid, grid_centre(grid)));
        notice("the point is outside the terrain, whose centre is at %.5f,%.5f", centre.lat_deg,
               centre.lon_deg);
        return true;
    }
    return read_layer(engine, LAYER_HEIGHT, point, &reading->height_m, error) &&
           (!info->layers[LAYER_IMAGERY].present ||
            read_layer(engine, LAYER_IMAGERY, imagery_point(info, point), reading->rgb, error));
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

static void print_json(const TerrainInfo *info, const Reading *reading)
{
    const Layout layout = find_layout(&info->grid);
    json_t *root = json_pack(
        "{si so so so so so sb}", "format", info->format, "crs",
        info->crs[0] ? report_text(info->crs) : json_null(), "height_range",
        pair(info->height_range_m, 4), "extent_m", pair(layout.extent_m, 3), "centre",
        pair((double[]){layout.centre.lat_deg, layout.centre.lon_deg}, 8), "height_step_m",
        report_number(info->height_scale, 9), "voids", info->layers[LAYER_HEIGHT_MASK].present);
    for (int32_t id = LAYER_HEIGHT; id <= LAYER_IMAGERY; id++) {
        const Layer *layer = &info->layers[id];
        json_object_set_new(root, layer_name((LayerId)id),
                            !layer->present
                                ? json_null()
                                : json_pack("{s[ii] si sI}", "size", layer->pyramid.width,
                                            layer->pyramid.height, "levels", layer->pyramid.levels,
                                            "bytes", (json_int_t)layer->bytes));
    }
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

static void print_text(const TerrainInfo *info, const Reading *reading)
{
    const Layout layout = find_layout(&info->grid);
    Error crs; // for its one clean line
    error_set(&crs, STATUS_DONE, "%s", info->crs[0] ? info->crs : "none");
    printf("format    %d\ncrs       %s\ncentre    %.6f,%.6f\n", info->format, crs.text,
           layout.centre.lat_deg, layout.centre.lon_deg);
    printf("extent    %.3f km east-west, %.3f km north-south\n", layout.extent_m[0] / 1e3,
           layout.extent_m[1] / 1e3);
    printf("range     %.2f to %.2f m, in steps of %g m%s\n", info->height_range_m[0],
           info->height_range_m[1], info->height_scale,
           info->layers[LAYER_HEIGHT_MASK].present ? ", with voids" : "");
    for (int32_t id = LAYER_HEIGHT; id <= LAYER_IMAGERY; id++) {
        const Layer *layer = &info->layers[id];
        const int32_t shift = id == LAYER_IMAGERY ? info->shift : 0;
        if (layer->present)
            printf("%-9s %dx%d cells of %.3gx%.3g m, %d levels, %.2f MB\n", layer_name((LayerId)id),
                   layer->pyramid.width, layer->pyramid.height, ldexp(layout.cell_m[0], -shift),
                   ldexp(layout.cell_m[1], -shift), layer->pyramid.levels,
                   (double)layer->bytes / 1e6);
    }
    if (!info->layers[LAYER_IMAGERY].present)
        puts("imagery   none");
    else if (info->quality)
        printf("          quality %d, over %.1f%% of the ground\n", info->quality,
               100 * info->imagery_coverage);
    else
        printf("          lossless, over %.1f%% of the ground\n", 100 * info->imagery_coverage);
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
    const OptionGroup groups[] = {
        {"Options", options, &request, NULL}, terrain_request_group(&terrain, &console), {0}};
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
    Engine *engine = ok ? engine_open(&terrain, &(StreamerOptions){0}, error) : NULL;
    Reading reading;
    ok = engine && (!points || take_reading(engine, &request, &reading, error));
    if (ok)
        (request.json ? print_json : print_text)(engine_info(engine), points ? &reading : NULL);
    engine_close(engine);
    terrain_request_free(&terrain);
    return ok;
}

const Command info_command = {"info", "TERRAIN|TRACK", "Describes a terrain or a track.",
                              "dem.tif --at 45.83,6.86 --json", run};
