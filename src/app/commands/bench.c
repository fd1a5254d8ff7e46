// `bench`: opens a terrain cold, settles, flies in real time, and reports what it cost.
#include "app/report.h"
#include "app/session.h"
#include "base/files.h"
#include "base/process.h"
#include "engine/overview.h"
#include "engine/window_report.h"
#include "export/image.h"

// While the first view loads, frames come no faster than a screen would show them.
#define SETTLING_FRAME_S (1.0 / 60)

typedef struct {
    const char *frames_file, *dump_folder;
    bool json;
} Request;

typedef struct {
    double time_s, frame_ms, triangles, behind;
    uint64_t bytes;
    int32_t levels[9]; // of the window that matters
} Sample;

typedef struct {
    Request request;
    Session *session;
    double process_start_s, first_frame_ms, settled_ms;
    uint64_t settled_bytes;
    LIST(Sample) samples;
    int32_t dumped;
    double draw_ms;
    Error missing;
} Bench;

static const Option options[] = {
    {"--json", OPTION_FLAG, offsetof(Request, json), NULL, "print JSON instead of a table", 0, 0},
    {"--frames", OPTION_TEXT, offsetof(Request, frames_file), "OUT.csv",
     "list every frame of the flight", 0, 0},
    {"--dump", OPTION_TEXT, offsetof(Request, dump_folder), "DIR",
     "save every frame as it was drawn, loading included", 0, 0},
    {0},
};

static const char *const stage_names[STAGE_COUNT] = {"plan", "fetch",  "decode", "stitch",
                                                     "mesh", "upload", "draw"};

static void draw(Bench *bench)
{
    const double start_s = clock_now_s();
    session_draw(bench->session);
    bench->session->backend->methods->finish(bench->session->backend);
    bench->draw_ms += (clock_now_s() - start_s) * 1e3;
}

static bool dump(Bench *bench, Error *error)
{
    if (!bench->request.dump_folder)
        return true;
    const Lens lens = bench->session->setup.lens;
    char *path = text_format("%s/%06d.png", bench->request.dump_folder, bench->dumped++);
    uint8_t *rgb = session_read_picture(bench->session);
    const bool ok = image_write_png(path, rgb, lens.width, lens.height, true, error);
    free(rgb);
    free(path);
    return ok;
}

static bool settle(Bench *bench, Error *error)
{
    Session *session = bench->session;
    bool stale = false;
    for (double next_frame_s = 0;;) {
        const Frame *frame = session_step(session, session->setup.pose, clock_now_s());
        stale = stale || frame->changed;
        if (stale && (frame->settled || clock_now_s() >= next_frame_s)) {
            next_frame_s = clock_now_s() + SETTLING_FRAME_S;
            draw(bench);
            stale = false;
            if (bench->first_frame_ms == 0)
                bench->first_frame_ms = (clock_now_s() - bench->process_start_s) * 1e3;
            if (!dump(bench, error))
                return false;
        }
        if (frame->settled)
            break;
        engine_wait(session->engine,
                    engine_is_busy(session->engine) ? fmax(next_frame_s - clock_now_s(), 0) : 1);
    }
    bench->settled_ms = (clock_now_s() - bench->process_start_s) * 1e3;
    bench->settled_bytes = engine_costs(session->engine).traffic.bytes;
    engine_check_complete(session->engine, &bench->missing);
    return true;
}

static bool fly(Bench *bench, Error *error)
{
    Session *session = bench->session;
    const Flight *flight = &session->setup.flight;
    const double begun_s = clock_now_s(), end_s = flight->items[flight->count - 1].time_s;
    for (double time_s = -INFINITY; time_s < end_s;) {
        const double start_s = clock_now_s();
        time_s = fmin(session->setup.start_s + (start_s - begun_s), end_s);
        const Frame *frame = session_step(session, flight_pose(flight, time_s), start_s);
        draw(bench);
        if (bench->missing.status == STATUS_DONE)
            engine_check_complete(session->engine, &bench->missing);
        LIST_PUSH(bench->samples, (Sample){time_s,
                                           (clock_now_s() - start_s) * 1e3,
                                           (double)frame->triangles,
                                           frame->behind,
                                           engine_costs(session->engine).traffic.bytes,
                                           {0}});
        memcpy(bench->samples.items[bench->samples.count - 1].levels,
               engine_window(session->engine, engine_main_window(session->engine)).wanted,
               sizeof bench->samples.items->levels);
        if (!dump(bench, error))
            return false;
    }
    return true;
}

static bool write_frames(const Bench *bench, Output *output, Error *error)
{
    fputs("frame,time,frame_ms,triangles,behind,bytes,level0,level1,level2,level3,level4,level5,"
          "level6,level7,level8\n",
          output->stream);
    for (size_t i = 0; i < bench->samples.count; i++) {
        const Sample *s = &bench->samples.items[i];
        fprintf(output->stream, "%zu,%.4f,%.3f,%.0f,%.4f,%llu", i, s->time_s, s->frame_ms,
                s->triangles, s->behind, (unsigned long long)s->bytes);
        for (int32_t tile = 0; tile < 9; tile++)
            fprintf(output->stream, ",%d", s->levels[tile]);
        fputc('\n', output->stream);
    }
    return output_commit(output, error);
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// By nearest rank. Sorts the values.
static double percentile(double *values, size_t count, double share)
{
    qsort(values, count, sizeof *values, rising);
    return values[(size_t)ceil(share * (double)count) - 1];
}

static json_t *summarise(const Bench *bench)
{
    const Session *session = bench->session;
    const size_t count = bench->samples.count;
    double *times = NEW(double, count), *triangles = NEW(double, count), behind = 0;
    for (size_t i = 0; i < count; i++) {
        times[i] = bench->samples.items[i].frame_ms;
        triangles[i] = bench->samples.items[i].triangles;
        behind += bench->samples.items[i].behind / (double)count;
    }
    EngineCosts costs = engine_costs(session->engine);
    costs.stage_ms[STAGE_DRAW] = bench->draw_ms;
    json_t *stages = json_object();
    for (int32_t stage = 0; stage < STAGE_COUNT; stage++)
        json_object_set_new(stages, stage_names[stage], report_number(costs.stage_ms[stage], 1));
    json_t *frame_ms =
        json_pack("{so so so so}", "p50", report_number(percentile(times, count, 0.5), 2), "p95",
                  report_number(percentile(times, count, 0.95), 2), "p99",
                  report_number(percentile(times, count, 0.99), 2), "max",
                  report_number(percentile(times, count, 1), 2));
    json_t *summary = json_pack(
        "{so sI so so so sI sI sI sI so so so}", "renderer", report_text(session->backend->name),
        "frames", (json_int_t)count, "frame_ms", frame_ms, "first_frame_ms",
        report_number(bench->first_frame_ms, 1), "settled_ms", report_number(bench->settled_ms, 1),
        "settled_bytes", (json_int_t)bench->settled_bytes, "bytes", (json_int_t)costs.traffic.bytes,
        "requests", (json_int_t)costs.traffic.requests, "triangles_p50",
        (json_int_t)percentile(triangles, count, 0.5), "behind", report_number(behind, 4),
        "peak_rss_mb", report_number(process_peak_memory_mb(), 1), "stage_ms", stages);
    free(times);
    free(triangles);
    return summary;
}

static double number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static void print_table(const json_t *summary, Lens lens)
{
    const json_t *times = json_object_get(summary, "frame_ms");
    printf("renderer      %s, %dx%d\n", json_string_value(json_object_get(summary, "renderer")),
           lens.width, lens.height);
    printf("first frame   %.0f ms\n", number(summary, "first_frame_ms"));
    printf("settled       %.0f ms, %.2f MB\n", number(summary, "settled_ms"),
           number(summary, "settled_bytes") / 1e6);
    printf("flight        %.0f frames, %.0f triangles (median), %.1f%% of patches behind\n",
           number(summary, "frames"), number(summary, "triangles_p50"),
           100 * number(summary, "behind"));
    printf("read          %.2f MB in %.0f requests\n", number(summary, "bytes") / 1e6,
           number(summary, "requests"));
    printf("peak memory   %.0f MB\n\n", number(summary, "peak_rss_mb"));
    printf("%-10s%9s%9s%9s%9s\n%-10s%9.2f%9.2f%9.2f%9.2f\n\n%-10s", "", "p50", "p95", "p99", "max",
           "frame ms", number(times, "p50"), number(times, "p95"), number(times, "p99"),
           number(times, "max"), "");
    for (int32_t stage = 0; stage < STAGE_COUNT; stage++)
        printf("%9s", stage_names[stage]);
    printf("\n%-10s", "total ms");
    for (int32_t stage = 0; stage < STAGE_COUNT; stage++)
        printf("%9.0f", number(json_object_get(summary, "stage_ms"), stage_names[stage]));
    putchar('\n');
}

static bool measure(Bench *bench, Output *frames, Error *error)
{
    Session *session = bench->session;
    const Request *request = &bench->request;
    if (!session_open_terrain(session, error) ||
        (request->dump_folder && !folder_create(request->dump_folder, error)) ||
        (request->frames_file && !output_open(frames, request->frames_file, error)))
        return false;
    if (session->setup.flight.count == 0) {
        const bool placed = !isnan(session->options.camera[0]) ||
                            !isnan(session->options.camera_xy[0]) ||
                            place_options_count(&session->options.place);
        session->setup.flight =
            overview_flight(engine_source(session->engine), placed ? &session->setup.pose : NULL);
        session->setup.pose = session->setup.flight.items[0].pose;
    }
    if (!session_start_headless(session, error) || !settle(bench, error) || !fly(bench, error))
        return false;
    json_t *summary = summarise(bench);
    if (request->json)
        report_print(json_incref(summary));
    else
        print_table(summary, session->setup.lens);
    json_decref(summary);
    if (request->frames_file && !write_frames(bench, frames, error))
        return false;
    *error = bench->missing;
    return error->status == STATUS_DONE;
}

static bool benchmark(Session *session, char *const *arguments, Error *error)
{
    Bench bench = {.session = session, .process_start_s = process_start_s()};
    Output frames = {0};
    const bool ok =
        session_parse(session, &bench_command, options, &bench.request, arguments, error) &&
        measure(&bench, &frames, error);
    output_discard(&frames);
    free(bench.samples.items);
    return ok;
}

static bool run(char *const *arguments, Error *error)
{
    return session_run(benchmark, arguments, error);
}

const Command bench_command = {"bench", "TERRAIN [--flight FILE]",
                               "Flies in real time with no display, and prints frame times.",
                               "demo --json", run};
