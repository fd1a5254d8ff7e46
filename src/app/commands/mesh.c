// `mesh`: a terrain as one model file.
#include "app/command.h"
#include "app/commands/mesh_ground.h"
#include "app/commands/mesh_sweep.h"
#include "app/maps.h"
#include "app/report.h"
#include "app/view_options.h"
#include "base/files.h"
#include "base/jobs.h"
#include "export/model_buildings.h"
#include "export/model_file.h"
#include "export/model_solid.h"
#include "export/model_texture.h"
#include "mesh/measure.h"

// Web tiles are read no finer than gives this many heights, unless --zoom says so.
enum { USUAL_SAMPLES = 1 << 24 };
// What a print may miss the ground by, if no aim is given: half a fine printer's layer.
#define PRINT_ERROR_MM 0.05

// NaN or NOT_CHOSEN marks what was not given.
typedef struct {
    const char *output, *sweep;
    double figures[AIM_COUNT], focus[5], exaggeration, print_size_mm;
    const char *base_text; // a thickness or a SOURCE
    double base;           // in metres, or millimetres for a print size
    int32_t wavelet, depth, reduce, texture_size, threads;
    bool grid_units, solid, json;
    TerrainRequest terrain;
    Excerpt excerpt;
    MapOptions overlays;
    Maps maps;
} Request;

#define FIELD(name) offsetof(Request, name)

static const Option options[] = {
    {"-o", OPTION_TEXT, FIELD(output), "OUT.obj|.ply|.stl|.glb",
     "the model to write; obj and glb are textured", 0, 0},
    {"--max-error", OPTION_REAL, FIELD(figures[AIM_MAX_ERROR]), "M",
     "no sample is further than this from the mesh", 0, 1e9},
    {"--rms", OPTION_REAL, FIELD(figures[AIM_RMS]), "M", "or: the root mean square error", 1e-6,
     1e9},
    {"--triangles", OPTION_REAL, FIELD(figures[AIM_TRIANGLES]), "N",
     "or: at most this many on the ground", 2, 1e10},
    {"--threshold", OPTION_REAL, FIELD(figures[AIM_THRESHOLD]), "TAU",
     "or: drop wavelets with less energy, in square metres", 0, 1e30},
    {"--sweep", OPTION_TEXT, FIELD(sweep), "PLOT.svg",
     "or: tabulate and plot a range of thresholds", 0, 0},
    {"--wavelet", OPTION_CHOICE, FIELD(wavelet), "5/3|haar|linear|quadratic|cubic",
     "let this basis's detail choose the vertices", 0, 0},
    {"--wavelet-depth", OPTION_WHOLE, FIELD(depth), "N", "levels of that transform (all)", 1,
     MOST_WAVELET_DEPTH},
    FOCUS_OPTION(FIELD(focus)),
    {"--solid", OPTION_FLAG, FIELD(solid), NULL, "add walls and a base, for printing", 0, 0},
    {"--base", OPTION_TEXT, FIELD(base_text), "M|SOURCE",
     "its thickness under the lowest ground (2% of the width); or surroundings to fill --bounds", 0,
     0},
    {"--print-size", OPTION_REAL, FIELD(print_size_mm), "MM",
     "a solid this long, on z = 0; --base is then in millimetres", 0.1, 1e6},
    {"--exaggerate", OPTION_REAL, FIELD(exaggeration), "F", "multiplies the heights written (1)",
     0.01, 1000},
    {"--grid-units", OPTION_FLAG, FIELD(grid_units), NULL,
     "x is the column and y the row, not metres", 0, 0},
    {"--reduce", OPTION_WHOLE, FIELD(reduce), "K", "mesh level K, with 1/4^K of the samples (0)", 0,
     MOST_LEVELS},
    {"--texture-size", OPTION_WHOLE, FIELD(texture_size), "N",
     "at most this many pixels a side (4096)", 256, 16384},
    {"--threads", OPTION_WHOLE, FIELD(threads), "N", "workers (one for each core)", 1, 256},
    {"--json", OPTION_FLAG, FIELD(json), NULL, "print the result as JSON", 0, 0},
    {0},
};

static bool read_base(Request *request, Error *error)
{
    if (!request->base_text)
        return true;
    if (!parse_numbers(request->base_text, ',', 1, &request->base)) {
        request->base = 0;
        request->terrain.web.base = request->base_text;
        return area_has_bounds(&request->excerpt.area) ||
               FAIL_USAGE(error, "--base takes a thickness, or with --bounds a SOURCE, not '%s'",
                          request->base_text);
    }
    if (request->base < 1e-6 || request->base > 1e9)
        return FAIL_USAGE(error, "--base must be from 1e-06 to 1000000000, not '%s'",
                          request->base_text);
    return request->solid || request->print_size_mm > 0 ||
           FAIL_USAGE(error, "--base needs --solid");
}

static bool is_textured(const Request *request)
{
    const ModelFormat format =
        request->output ? model_format_of(request->output) : MODEL_FORMAT_COUNT;
    return format == MODEL_GLB || format == MODEL_OBJ;
}

static bool read_request(Request *request, MeshRequest *out, Error *error)
{
    *out = (MeshRequest){.by_wavelet = request->wavelet != NOT_CHOSEN || request->depth > 0,
                         .basis = (Basis)max_i32(request->wavelet, 0),
                         .depth = request->depth,
                         .threads = request->threads};
    int32_t aims = request->sweep != NULL;
    for (int32_t aim = 0; aim < AIM_COUNT; aim++) {
        if (!isnan(request->figures[aim])) {
            out->aim = (Aim)aim;
            out->figure = request->figures[aim];
            aims++;
        }
    }
    if (aims == 0 && request->print_size_mm > 0)
        out->figure = NAN; // a largest error, once the scale is known
    else if (aims != 1)
        return FAIL_USAGE(error, "mesh needs exactly one of --max-error M, --rms M, --triangles N, "
                                 "--threshold TAU and --sweep PLOT.svg");
    if (request->sweep && (request->output || !path_has_extension(request->sweep, ".svg")))
        return FAIL_USAGE(error, "--sweep writes a plot, whose name ends in .svg, and takes no -o");
    if (!request->sweep &&
        (!request->output || model_format_of(request->output) == MODEL_FORMAT_COUNT))
        return FAIL_USAGE(error, "mesh needs -o with a name that ends in .obj, .ply, .stl or .glb");
    if (request->print_size_mm > 0 && request->grid_units)
        return FAIL_USAGE(error, "give --print-size or --grid-units, not both");
    request->excerpt.most_samples[0] = USUAL_SAMPLES;
    request->excerpt.most_samples[1] =
        is_textured(request) ? request->texture_size * request->texture_size : 0;
    return read_base(request, error) && area_options_check(&request->excerpt.area, error) &&
           focus_from_option(request->focus, &out->focus, error);
}

// The figure is to hold against the user's own heights, which the pack may have rounded.
static void allow_for_rounding(const TerrainInfo *info, MeshRequest *request)
{
    const double rounding_m =
        info->height_rounding_m + 3e-7 * fmax(-info->height_range_m[0], info->height_range_m[1]);
    if (info->height_rounding_m == 0 || (request->aim != AIM_MAX_ERROR && request->aim != AIM_RMS))
        return;
    if (request->figure < rounding_m)
        notice("the pack rounds heights by up to %.2g m, which adds to the error; a smaller "
               "--z-step lessens that",
               rounding_m);
    else if (request->aim == AIM_MAX_ERROR)
        request->figure -= rounding_m;
    else
        request->figure = sqrt(request->figure * request->figure - rounding_m * rounding_m / 3);
}

// Along the raster's own rows and columns, at the scale of its centre, from its lower left corner.
static Placement place_model(const Request *request, const MeshGround *ground)
{
    const Grid *grid = &ground->source->info->grid;
    const GridPoint centre = mesh_ground_centre(ground);
    if (request->grid_units)
        return (Placement){.across = 1, .down = 1, .exaggeration = request->exaggeration};
    Vec3 across, down;
    grid_steps(grid, centre, &across, &down);
    const Vec3 x = vec3_unit(across), y = vec3_cross(grid_up(grid, centre), x);
    const double scale = ldexp(1, ground->level), shear = vec3_dot(down, x),
                 step = vec3_dot(down, y) * scale;
    return (Placement){vec3_length(across) * scale,
                       fabs(shear) > 1e-4 * vec3_length(down) ? shear * scale : 0, step,
                       step < 0 ? -step * (ground->heights.height - 1) : 0, request->exaggeration};
}

static double print_error_m(const Request *request, const MeshGround *ground)
{
    const Placement placement = place_model(request, ground);
    const double width_m = fmax(placement.across * (ground->heights.width - 1),
                                fabs(placement.down) * (ground->heights.height - 1));
    return fmax(PRINT_ERROR_MM / request->print_size_mm * width_m / request->exaggeration,
                2 * ground->source->info->height_rounding_m);
}

// What was made, and how well.
typedef struct {
    MeshResult meshed;
    double mesh_ms;
    MeshError miss;
    size_t solid_triangles, buildings;
} Outcome;

static void print_result(const Request *request, const Heights *heights, const Outcome *outcome)
{
    const MeshResult *result = &outcome->meshed;
    const MeshError miss = outcome->miss;
    const double by_chance_m = measure_by_chance(&result->mesh, heights),
                 mesh_ms = outcome->mesh_ms;
    const size_t triangles = mesh_triangle_count(&result->mesh), added = outcome->solid_triangles;
    if ((double)triangles > request->figures[AIM_TRIANGLES])
        notice("the grid's shape, voids and options need at least %zu triangles", triangles);
    if (request->json) {
        report_print(json_pack(
            "{sI sI sI so so so sI so ss sI so}", "triangles", (json_int_t)triangles,
            "solid_triangles", (json_int_t)added, "vertices", (json_int_t)result->mesh.points.count,
            "rms", report_number(miss.rms_m, 5), "max", report_number(miss.max_m, 5),
            "rms_monte_carlo", report_number(by_chance_m, 5), "coefficients",
            (json_int_t)result->coefficients, "coefficient_share",
            report_number(result->coefficients / result->coefficient_count, 6), "coefficients_are",
            result->by_wavelet ? "wavelet coefficients" : "vertices", "buildings",
            (json_int_t)outcome->buildings, "mesh_ms", report_number(mesh_ms, 2)));
        return;
    }
    printf("%zu triangles from %.2f%% of the %s, in %.0f ms\n", triangles,
           100 * result->coefficients / result->coefficient_count,
           result->by_wavelet ? "wavelet coefficients" : "samples", mesh_ms);
    printf("error: at most %.3f m, RMS %.3f m (Monte Carlo %.3f m)\n", miss.max_m, miss.rms_m,
           by_chance_m);
    if (added)
        printf("%zu more in the walls and base\n", added);
    if (outcome->buildings)
        printf("%zu buildings\n", outcome->buildings);
}

// Returns by how much it has scaled the model.
static double make_solid(const Request *request, const Placement *placement, const Heights *heights,
                         Model *model)
{
    const double base_share = 0.02; // of the width
    const bool convex = !heights->voids;
    if (!convex)
        model_part_pinches(model);
    double width = placement->across * max_i32(heights->width, heights->height), scale = 1;
    if (request->print_size_mm > 0) {
        width = request->print_size_mm;
        scale = width / model_width(model);
        model_scale_from_corner(model, scale);
    }
    model_make_solid(model, request->base > 0 ? request->base : base_share * width, convex);
    if (request->print_size_mm > 0)
        model_scale_from_corner(model, 1);
    return scale;
}

static bool add_buildings(const Maps *maps, const ModelGround *ground, Model *model, size_t *count,
                          Error *error)
{
    for (size_t i = 0; i < maps->count; i++) {
        if (!map_layer_lay(&maps->items[i]->layer, ground->grid, error)) {
            error_prefix(error, "%s", maps->items[i]->path);
            return false;
        }
        *count += model_add_buildings(model, &maps->items[i]->layer, ground);
    }
    if (maps->count && *count == 0)
        notice("no buildings: mesh takes only polygons raised by --extrude");
    return true;
}

static bool make_model(const Request *request, const MeshRequest *meshing, const MeshGround *from,
                       const RegionOptions *reading, Error *error)
{
    const Heights *heights = &from->heights;
    const double start_s = clock_now_s();
    Outcome outcome = {.meshed = mesher_run(heights, meshing)};
    outcome.mesh_ms = (clock_now_s() - start_s) * 1e3;
    Mesh *mesh = &outcome.meshed.mesh;
    outcome.miss = measure_exactly(mesh, heights, request->threads);
    if (meshing->by_wavelet && !outcome.meshed.by_wavelet)
        notice("that wavelet's detail cannot bring the RMS error down to %g m, so --wavelet was "
               "dropped and the exact error chose the vertices",
               request->figures[AIM_RMS]);
    ModelGround ground = {
        .grid = &from->source->info->grid,
        .heights = heights,
        .first = {ldexp(from->samples.x, from->level), ldexp(from->samples.y, from->level)},
        .step = ldexp(1, from->level),
        .placement = place_model(request, from),
        .scale = 1,
        .error_m = outcome.miss.max_m,
        .solid = request->solid || request->print_size_mm > 0};
    Model model = model_from_mesh(mesh, heights, &ground.placement);
    bool ok =
        model.indices.count > 0 || FAIL(error, "no three neighbouring samples have heights, so "
                                               "there is nothing to mesh; try --fill-voids");
    if (ok && ground.solid)
        ground.scale = make_solid(request, &ground.placement, heights, &model);
    outcome.solid_triangles = model.indices.count / 3 - mesh_triangle_count(mesh);
    model.credit = from->source->info->credit;
    ok = ok && add_buildings(&request->maps, &ground, &model, &outcome.buildings, error) &&
         (!is_textured(request) ||
          model_add_texture(&model, from->source, from->level, from->samples, request->texture_size,
                            reading, error)) &&
         model_write(&model, request->output, error);
    if (ok)
        print_result(request, heights, &outcome);
    model_free(&model);
    mesh_free(mesh);
    return ok;
}

static bool run(char *const *arguments, Error *error)
{
    Request request = {.figures = {NAN, NAN, NAN, NAN},
                       .focus = {NAN},
                       .exaggeration = 1,
                       .wavelet = NOT_CHOSEN,
                       .texture_size = 4096,
                       .threads = processor_count()};
    const OptionGroup groups[] = {
        {"Options", options, &request, NULL},
        area_options_group(&request.excerpt.area, &request.excerpt.area_arguments),
        overlay_options_group(&request.overlays),
        terrain_request_group(&request.terrain, &console),
        {0}};
    MeshRequest meshing;
    MeshGround ground = {0};
    bool ok = command_parse(&mesh_command, groups, arguments, &request.terrain.name, error) &&
              read_request(&request, &meshing, error) &&
              overlay_requests_from(&request.overlays.words, &request.overlays.overlays, error) &&
              maps_read(&request.overlays.overlays, NULL, &request.maps, error);
    const RegionOptions reading = {.kernels = kernels_select(true), .threads = request.threads};
    ok = ok && mesh_ground_read(&ground, &request.terrain, &request.excerpt, request.reduce,
                                &reading, error);
    if (ok && request.sweep) {
        ok = sweep_run(&ground.heights, &meshing, request.sweep, request.json, error);
    } else if (ok) {
        meshing.figure = isnan(meshing.figure) ? print_error_m(&request, &ground) : meshing.figure;
        allow_for_rounding(ground.source->info, &meshing);
        ok = make_model(&request, &meshing, &ground, &reading, error);
    }
    mesh_ground_free(&ground);
    free(request.excerpt.area_arguments.items);
    maps_free(&request.maps);
    map_options_free(&request.overlays);
    terrain_request_free(&request.terrain);
    return ok;
}

const Command mesh_command = {"mesh", "TERRAIN -o OUT.obj|.ply|.stl|.glb",
                              "Writes the terrain as a model, to a stated error or size.",
                              "dem.tif --max-error 2 --solid -o print.stl", run};
