#include "app/commands/mesh_sweep.h"

#include "app/report.h"
#include "base/files.h"
#include "mesh/measure.h"

enum { STEPS = 13, STEPS_PER_DECADE = 2 };
enum { LEFT = 70, RIGHT = 650, TOP = 50, BOTTOM = 370 }; // of the plot's frame
enum { COEFFICIENTS, TRIANGLES, RMS, RMS_BY_CHANCE, CURVES };

typedef struct {
    double tau_m2, coefficients, triangles, max_m;
    double curves[CURVES]; // two percentages, then metres
} Step;

static Step take_step(const Heights *heights, MeshRequest request, double tau_m2)
{
    request.aim = AIM_THRESHOLD;
    request.figure = tau_m2;
    MeshResult result = mesher_run(heights, &request);
    const MeshError error = measure_exactly(&result.mesh, heights, request.threads);
    const double triangles = (double)mesh_triangle_count(&result.mesh);
    const Step step = {tau_m2,
                       result.coefficients,
                       triangles,
                       error.max_m,
                       {100 * result.coefficients / result.coefficient_count,
                        50 * triangles / (heights->width - 1) / (heights->height - 1), error.rms_m,
                        measure_by_chance(&result.mesh, heights)}};
    mesh_free(&result.mesh);
    return step;
}

// A power of ten somewhat below the finest detail's energy, whatever the terrain's scale.
static double first_tau_m2(const Heights *heights)
{
    double squares = 0;
    for (int32_t y = 0; y < heights->height; y++) {
        const float *row = heights->metres + at(0, y, heights->width);
        for (int32_t x = 1; x < heights->width - 1; x++)
            squares += pow(row[x] - (row[x - 1] + row[x + 1]) / 2, 2);
    }
    return pow(10, floor(log10(fmax(squares / heights->width / heights->height, 1e-6))) - 1);
}

static void draw_axes(const Step steps[STEPS], double most_m, FILE *stream)
{
    for (int32_t tick = 0; tick <= 5; tick++) {
        const double y = mix(BOTTOM, TOP, tick / 5.0);
        fprintf(stream,
                "<path d='M%d %g H%d' stroke='#ddd'/><text x='%d' y='%g' "
                "text-anchor='end'>%d%%</text><text x='%d' y='%g'>%.3g m</text>\n",
                LEFT, y, RIGHT, LEFT - 8, y + 4, 20 * tick, RIGHT + 8, y + 4, most_m * tick / 5);
    }
    for (int32_t i = 0; i < STEPS; i += STEPS_PER_DECADE)
        fprintf(stream, "<text x='%g' y='%d' text-anchor='middle'>%g</text>\n",
                mix(LEFT, RIGHT, i / (STEPS - 1.0)), BOTTOM + 20, steps[i].tau_m2);
    fprintf(stream, "<text x='%d' y='%d' text-anchor='middle'>threshold tau (m&#178;)</text>\n",
            (LEFT + RIGHT) / 2, BOTTOM + 42);
}

static bool write_plot(const Step steps[STEPS], const char *path, Error *error)
{
    static const char *const names[CURVES] = {"coefficients kept", "triangles kept",
                                              "RMS at the samples", "Monte Carlo RMS"};
    static const char *const colours[CURVES] = {"#1f77b4", "#2ca02c", "#d62728", "#ff7f0e"};
    Output output;
    if (!output_open(&output, path, error))
        return false;
    double most_m = 1e-6;
    for (int32_t i = 0; i < STEPS; i++)
        most_m = fmax(most_m, fmax(steps[i].curves[RMS], steps[i].curves[RMS_BY_CHANCE]));
    const double unit = pow(10, floor(log10(most_m / 5)));
    most_m = 5 * unit * ceil(most_m / 5 / unit);
    fputs("<svg xmlns='http://www.w3.org/2000/svg' width='730' height='430' "
          "font-family='sans-serif' font-size='13'>\n"
          "<rect width='730' height='430' fill='white'/>\n",
          output.stream);
    draw_axes(steps, most_m, output.stream);
    for (int32_t curve = 0; curve < CURVES; curve++) {
        fprintf(output.stream,
                "<text x='%d' y='28' fill='%s'>%s</text><polyline fill='none' stroke='%s' "
                "stroke-width='2' points='",
                LEFT + 150 * curve, colours[curve], names[curve], colours[curve]);
        for (int32_t i = 0; i < STEPS; i++)
            fprintf(output.stream, "%.1f,%.1f ", mix(LEFT, RIGHT, i / (STEPS - 1.0)),
                    mix(BOTTOM, TOP, steps[i].curves[curve] / (curve < RMS ? 100 : most_m)));
        fputs("'/>\n", output.stream);
    }
    fputs("</svg>\n", output.stream);
    return output_commit(&output, error);
}

static void print_json(const Step steps[STEPS])
{
    json_t *list = json_array();
    for (const Step *s = steps; s < steps + STEPS; s++)
        json_array_append_new(list, json_pack("{sf sI sI so so so}", "tau", s->tau_m2,
                                              "coefficients", (json_int_t)s->coefficients,
                                              "triangles", (json_int_t)s->triangles, "rms",
                                              report_number(s->curves[RMS], 5), "rms_monte_carlo",
                                              report_number(s->curves[RMS_BY_CHANCE], 5), "max",
                                              report_number(s->max_m, 5)));
    report_print(json_pack("{so}", "sweep", list));
}

static void print_table(const Step steps[STEPS])
{
    printf("%10s %21s %21s %9s %13s %9s\n", "tau", "coefficients", "triangles", "rms m",
           "Monte Carlo m", "max m");
    for (const Step *s = steps; s < steps + STEPS; s++)
        printf("%10.3g %12.0f %7.2f%% %12.0f %7.2f%% %9.3f %13.3f %9.3f\n", s->tau_m2,
               s->coefficients, s->curves[COEFFICIENTS], s->triangles, s->curves[TRIANGLES],
               s->curves[RMS], s->curves[RMS_BY_CHANCE], s->max_m);
}

bool sweep_run(const Heights *heights, const MeshRequest *request, const char *plot_path, bool json,
               Error *error)
{
    Step steps[STEPS];
    const double first_m2 = first_tau_m2(heights);
    for (int32_t i = 0; i < STEPS; i++)
        steps[i] = take_step(heights, *request, first_m2 * pow(10, (double)i / STEPS_PER_DECADE));
    (json ? print_json : print_table)(steps);
    return write_plot(steps, plot_path, error);
}
