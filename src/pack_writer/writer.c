#include "pack_writer/writer.h"

#include "base/files.h"
#include "pack_writer/calibrate.h"
#include "pack_writer/layer_files.h"
#include "pack_writer/sidecars.h"
#include "pack_writer/tiles.h"

// A DEM up to this size is surveyed whole before its code is chosen.
#define SMALL_AREA 0x1p22
// A JPEG 2000 tile holds under 2^40 bytes, which lossless imagery can fill with this many samples.
#define MOST_DENSE_AREA 0x1p38
// From this size on, a layer that is mostly empty would spend hours and gigabytes on its emptiness.
#define LARGE_AREA 0x1p34

// What every part must agree on. It comes from samples, so that no part reads the whole input.
typedef struct {
    HeightCode code;
    Tally sampled;
    double imagery_step;
} Plan;

typedef struct {
    PackInput *input;
    Manifest *manifest;
    Workspace workspace;
    HeightScale scale;
    Layout layouts[2]; // of the heights and the imagery
    Survey survey;
    Plan plan;
    HeightTiles tiles;
} Job;

static double area_of(const Raster *raster)
{
    return (double)raster->width * raster->height;
}

static bool needs_sparse_layout(const Raster *raster)
{
    size_t count;
    const Rect *pieces = raster_pieces(raster, &count);
    double covered = 0;
    for (size_t i = 0; i < count; i++)
        covered += (double)rect_area(pieces[i]);
    return max_i32(raster->width, raster->height) > MOST_DENSE_SIDE ||
           fmin(covered, area_of(raster)) > MOST_DENSE_AREA ||
           (area_of(raster) > LARGE_AREA && covered < area_of(raster) / 4);
}

bool pack_shape(const PackInput *input, Manifest *manifest, Error *error)
{
    manifest->is_sparse = needs_sparse_layout(&input->heights) ||
                          (input->imagery.read && needs_sparse_layout(&input->imagery));
    return manifest_shape_layers(manifest, input->imagery.width, input->imagery.height, error);
}

bool pack_is_long(const Manifest *manifest)
{
    const Pyramid *finer =
        &manifest->info.layers[manifest->info.shift > 0 ? LAYER_IMAGERY : LAYER_HEIGHT].pyramid;
    return finer->height > CELL_SIZE || finer->width > COLUMN_CELLS * CELL_SIZE;
}

static Span all_units(const Layout *layout)
{
    return (Span){0, layout->units.count};
}

static bool make_plan(Job *job, Error *error)
{
    const PackInput *input = job->input;
    const TerrainInfo *info = &job->manifest->info;
    Statistics statistics = {0};
    bool is_sample = layout_area(job->layouts, all_units(job->layouts)) > SMALL_AREA;
    if (is_sample && !survey_sample(&job->survey, &statistics, error))
        return false;
    // One height all over, such as the sea's, says nothing of the rest.
    is_sample =
        is_sample && statistics.tally.low < statistics.tally.high &&
        height_code_choose(&job->scale, &info->grid, &statistics, true, &job->plan.code, error);
    if (!is_sample &&
        (!survey_all(&job->survey, &statistics, error) ||
         !height_code_choose(&job->scale, &info->grid, &statistics, false, &job->plan.code, error)))
        return false;
    job->plan.sampled.low = statistics.tally.low;
    job->plan.sampled.high = statistics.tally.high;
    return !input->imagery.read || info->quality == QUALITY_LOSSLESS ||
           calibrate_step(job->workspace.kernels, &input->imagery, input->imagery_origin,
                          info->quality, input->threads, &job->plan.imagery_step, error);
}

// Call end_job even on failure.
static bool begin_job(Job *job, PackInput *input, Manifest *manifest, const char *work_folder,
                      Share share, Error *error)
{
    memset(job, 0, sizeof *job); // the plan's padding goes to its file too
    job->input = input;
    job->manifest = manifest;
    job->workspace =
        (Workspace){work_folder, kernels_select(true), input->threads, &input->progress};
    job->scale = (HeightScale){input->unit_m, input->zero_m, input->step_m};
    const Rect all = {0, 0, input->heights.width, input->heights.height};
    if (rect_is_empty(input->heights.occupied))
        input->heights.occupied = all;
    if (!pack_shape(input, manifest, error))
        return false;
    for (int32_t i = 0; i < (input->imagery.read ? 2 : 1); i++) {
        const Raster *raster = i ? &input->imagery : &input->heights;
        size_t count = 1; // a JPEG 2000 file has a height everywhere
        const Rect *pieces = i || manifest->is_sparse ? raster_pieces(raster, &count) : &all;
        job->layouts[i] = layout_create(raster->width, raster->height, pieces, count);
        input->progress.total +=
            layout_area(&job->layouts[i], layout_share(&job->layouts[i], share)) *
            (i ? 1.05 : 1.05 + SURVEY_WORTH);
    }
    job->survey = survey_create(&job->workspace, &input->heights, job->layouts);
    char *path = text_format("%s/plan", work_folder);
    const bool ok =
        file_exists(path)
            ? work_read_sealed(path, 0, &job->plan, sizeof job->plan, error)
            : make_plan(job, error) && work_save(path, &job->plan, sizeof job->plan, error);
    free(path);
    job->tiles.survey = &job->survey;
    job->tiles.code = job->plan.code;
    job->tiles.usual = job->plan.sampled;
    return ok;
}

static void end_job(Job *job)
{
    survey_free(&job->survey);
    layout_free(&job->layouts[0]);
    layout_free(&job->layouts[1]);
}

static void begin_heights(Job *job, bool masked, LayerCoder *coder)
{
    job->manifest->info.layers[LAYER_HEIGHT].bits = job->tiles.code.bits;
    layer_coder_begin(
        coder, &(LayerSetup){.workspace = &job->workspace,
                             .manifest = job->manifest,
                             .layer = LAYER_HEIGHT,
                             .variant = hash_add_bytes(0, &job->tiles.code, sizeof(HeightCode)),
                             .masked = masked && !job->input->fill_voids,
                             .raster = &job->input->heights,
                             .layout = &job->layouts[0],
                             .code_tile = tiles_code_heights,
                             .fill_gap = tiles_estimate_heights,
                             .context = &job->tiles});
}

static void begin_imagery(Job *job, LayerCoder *coder)
{
    layer_coder_begin(coder, &(LayerSetup){.workspace = &job->workspace,
                                           .manifest = job->manifest,
                                           .layer = LAYER_IMAGERY,
                                           .masked = true,
                                           .step = job->plan.imagery_step,
                                           .raster = &job->input->imagery,
                                           .layout = &job->layouts[1],
                                           .code_tile = tiles_code_imagery});
}

static bool code_share_of_heights(Job *job, Share share, Error *error)
{
    const Span span = layout_share(job->layouts, share);
    Tally tally;
    if (!survey_tally(&job->survey, span, &tally, error))
        return false;
    if (!height_code_holds(job->tiles.code, &tally)) // the join will see to them
        return true;
    LayerCoder coder;
    begin_heights(job, true, &coder);
    // Whether the ring round the share has voids shows only when it is read.
    job->tiles.needs_estimates = (double)tally.known < layout_area(job->layouts, span);
    bool ok = !job->tiles.needs_estimates && layer_coder_code_units(&coder, span, error);
    if (job->tiles.needs_estimates)
        ok = survey_prepare_estimates(&job->survey, span, error) &&
             layer_coder_code_units(&coder, span, error);
    layer_coder_end(&coder);
    return ok;
}

static void report_end(const Progress *progress)
{
    if (progress->report)
        progress->report(progress->context, 1);
}

bool pack_write_part(PackInput *input, Manifest *manifest, Share share, Error *error)
{
    Job job;
    bool ok = begin_job(&job, input, manifest, input->work_folder, share, error) &&
              code_share_of_heights(&job, share, error);
    if (ok && input->imagery.read) {
        LayerCoder coder;
        begin_imagery(&job, &coder);
        ok = layer_coder_code_units(&coder, layout_share(&job.layouts[1], share), error);
        layer_coder_end(&coder);
    }
    end_job(&job);
    if (ok)
        report_end(&input->progress);
    return ok;
}

static bool finish_layer(const Job *job, const LayerCoder *coder, bool with_mask,
                         const char *folder, Error *error)
{
    const Bytes *geotiff = &job->input->geotiffs[coder->setup.layer];
    bool ok = true;
    for (int32_t i = 0; ok && i <= with_mask; i++)
        ok = layer_coder_code_coarse(coder, i, error) &&
             layer_files_write(folder, coder->stages[i], geotiff, job->manifest, error);
    return ok;
}

static bool write_heights(Job *job, const char *folder, Error *error)
{
    const Span span = all_units(job->layouts);
    TerrainInfo *info = &job->manifest->info;
    Statistics all;
    if (!survey_tally(&job->survey, span, &all.tally, error))
        return false;
    if (!height_code_holds(job->tiles.code, &all.tally)) {
        if (!survey_all(&job->survey, &all, error) ||
            !height_code_choose(&job->scale, &info->grid, &all, false, &job->tiles.code, error))
            return false;
        if (job->input->is_join)
            listener_tell(
                &job->input->listener,
                "the DEM has heights unlike those that the parts sampled, so the join codes "
                "them all again; a --z-step that suits them spares that");
    }
    height_code_describe(job->tiles.code, &job->scale, &all.tally, info);
    const bool has_voids = (double)all.tally.known < area_of(&job->input->heights);
    LayerCoder coder;
    begin_heights(job, has_voids, &coder);
    const bool ok = (!has_voids || survey_prepare_estimates(&job->survey, span, error)) &&
                    layer_coder_code_units(&coder, span, error) &&
                    finish_layer(job, &coder, coder.setup.masked, folder, error);
    layer_coder_end(&coder);
    survey_free(&job->survey);
    return ok;
}

static bool write_imagery(Job *job, const char *folder, Error *error)
{
    const double area = area_of(&job->input->imagery);
    double known = 0;
    LayerCoder coder;
    begin_imagery(job, &coder);
    const bool ok =
        layer_coder_code_units(&coder, all_units(&job->layouts[1]), error) &&
        layer_coder_count_known(&coder, &known, error) &&
        (known > 0 || FAIL(error, "the imagery is blank or transparent everywhere over the DEM")) &&
        finish_layer(job, &coder, known < area, folder, error);
    layer_coder_end(&coder);
    job->manifest->info.imagery_coverage = 1 - (area - known) / area;
    return ok;
}

static bool write_manifest(const char *folder, const Manifest *manifest, Error *error)
{
    char *path = text_format("%s/" MANIFEST_FILE, folder), *text = manifest_format(manifest);
    const bool ok = file_write(path, text, strlen(text), error);
    free(path);
    free(text);
    return ok;
}

bool pack_write(const char *folder, PackInput *input, Manifest *manifest, Error *error)
{
    char *scratch = input->work_folder ? NULL : text_format("%s/work", folder);
    Job job = {0};
    const bool ok = (!scratch || folder_create(scratch, error)) &&
                    begin_job(&job, input, manifest, scratch ? scratch : input->work_folder,
                              (Share){WORK_WHOLE, 1, 1}, error) &&
                    write_heights(&job, folder, error) &&
                    (!input->imagery.read || write_imagery(&job, folder, error)) &&
                    (manifest->is_sparse || sidecars_write(folder, manifest, error)) &&
                    write_manifest(folder, manifest, error);
    end_job(&job);
    if (scratch)
        folder_remove(scratch);
    free(scratch);
    if (ok)
        report_end(&input->progress);
    return ok;
}
