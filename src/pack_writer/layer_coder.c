#include "pack_writer/layer_coder.h"

#include "source/pack/index.h"

void layer_coder_begin(LayerCoder *coder, const LayerSetup *setup)
{
    const Layer *layers = setup->manifest->info.layers;
    const Pyramid *pyramid = &layers[setup->layer].pyramid;
    *coder = (LayerCoder){.setup = *setup,
                          .stage_count = pyramid->levels / STAGE_LEVELS + 1,
                          .layouts = {*setup->layout}};
    for (int32_t s = 1; s < coder->stage_count; s++) {
        const Rects *finer = &coder->layouts[s - 1].units;
        Rect *pieces = NEW(Rect, finer->count);
        for (size_t i = 0; i < finer->count; i++) {
            const Rect r = finer->items[i];
            pieces[i] =
                rect_spanning(r.x >> STAGE_LEVELS, r.y >> STAGE_LEVELS,
                              rect_last_x(r) >> STAGE_LEVELS, rect_last_y(r) >> STAGE_LEVELS);
        }
        const Rect all = pyramid_level(pyramid, s * STAGE_LEVELS);
        coder->layouts[s] = layout_create(all.width, all.height, pieces, finer->count);
        free(pieces);
    }
    for (int32_t i = 0; i < 2 * coder->stage_count; i++) {
        const LayerId layer = i % 2 ? layer_mask(setup->layer) : setup->layer;
        Stage *stage = &coder->stages[i % 2][i / 2];
        *stage = (Stage){.workspace = setup->workspace,
                         .layer = layer,
                         .pyramid = layers[layer].pyramid,
                         .bits = layers[layer].bits,
                         .level = i / 2 * STAGE_LEVELS,
                         .layout = &coder->layouts[i / 2]};
        snprintf(stage->name, sizeof stage->name, "%s-%08x", layer_name(layer),
                 (uint32_t)setup->variant);
    }
}

void layer_coder_end(LayerCoder *coder)
{
    for (int32_t s = 1; s < coder->stage_count; s++)
        layout_free(&coder->layouts[s]);
}

// One stage of one layer, or the first stage of both, over units that lie one under another.
typedef struct {
    const LayerCoder *coder;
    const Stage *below; // or NULL
    Encoder *encoders[2];
} Run;

static bool feed_from_raster(void *context, Rect tile, int32_t worker, Error *error)
{
    const Run *run = context;
    const LayerSetup *setup = &run->coder->setup;
    float *planes = NEW(float, MOST_COMPONENTS *rect_area(tile));
    const bool ok =
        setup->raster->read(setup->raster->context, tile, worker, planes, error) &&
        setup->code_tile(setup->context, tile, planes, run->encoders[0], run->encoders[1], error);
    free(planes);
    return ok;
}

// `quarter` is the LL band of one top block of the stage below.
static bool feed_quarter(const Run *run, Rect quarter, int32_t *planes, Error *error)
{
    const Stage *below = run->below;
    const LayerSetup *setup = &run->coder->setup;
    const BlockId id = {stage_top(below), quarter.x / BAND_SIZE, quarter.y / BAND_SIZE};
    const Rect *unit = layout_unit_at(below->layout, id.x * CELL_SIZE, id.y * CELL_SIZE);
    const Rect whole = {quarter.x, quarter.y, BAND_SIZE, BAND_SIZE};
    if (unit && !unit_read_coarse(below, *unit, id, planes, error))
        return false;
    const int32_t background = index_absent_facts(setup->manifest, below->layer).low;
    for (int32_t c = 0; c < below->pyramid.components; c++) {
        int32_t *plane = planes + (size_t)c * rect_area(whole);
        if (!unit && setup->fill_gap && below->layer == setup->layer)
            setup->fill_gap(setup->context, id.level + 1, whole, plane);
        else
            for (size_t i = 0; !unit && i < rect_area(whole); i++)
                plane[i] = background;
        encoder_put(run->encoders[0], c, whole, plane); // which leaves what is past the edge
    }
    return true;
}

static bool feed_from_below(void *context, Rect tile, int32_t worker, Error *error)
{
    (void)worker;
    int32_t *planes = NEW(int32_t, MOST_COMPONENTS * BAND_SIZE * BAND_SIZE);
    bool ok = true;
    for (int32_t i = 0; ok && i < 4; i++) {
        const Rect quarter =
            rect_overlap(tile, (Rect){tile.x + i % 2 * BAND_SIZE, tile.y + i / 2 * BAND_SIZE,
                                      BAND_SIZE, BAND_SIZE});
        ok = rect_is_empty(quarter) || feed_quarter(context, quarter, planes, error);
    }
    free(planes);
    return ok;
}

static Encoder *create_encoder(const LayerCoder *coder, const Stage *stage, Rect area)
{
    const EncoderSetup setup = {stage, stage->level ? stage - 1 : NULL,
                                index_absent_facts(coder->setup.manifest, stage->layer),
                                stage->layer == coder->setup.layer ? coder->setup.step : 0};
    return encoder_create(&setup, area);
}

// `mask` is a stage to code beside the first, or NULL.
static bool code_run(const LayerCoder *coder, const Stage *stage, const Stage *mask, Rect area,
                     Error *error)
{
    const Workspace *workspace = stage->workspace;
    Run run = {
        coder,
        stage->level ? stage - 1 : NULL,
        {create_encoder(coder, stage, area), mask ? create_encoder(coder, mask, area) : NULL}};
    const Rect input = encoder_input(run.encoders[0]);
    bool ok = true;
    for (int32_t y = input.y; ok && y <= rect_last_y(input); y += BLOCK_SIZE) {
        const Rect strip = rect_overlap(input, (Rect){input.x, y, input.width, BLOCK_SIZE});
        const Rect own = rect_overlap(strip, area);
        ok = encoder_begin_strip(run.encoders[0], error) &&
             (!mask || encoder_begin_strip(run.encoders[1], error)) &&
             for_each_tile(strip, workspace->threads,
                           run.below ? feed_from_below : feed_from_raster, &run, error) &&
             (!mask || encoder_end_strip(run.encoders[1], error)) &&
             encoder_end_strip(run.encoders[0], error) &&
             progress_add(workspace->progress, rect_is_empty(own) ? 0 : (double)rect_area(own),
                          error);
    }
    encoder_destroy(run.encoders[0]);
    encoder_destroy(run.encoders[1]);
    return ok;
}

static bool is_done(const Stage *stage, const Stage *mask, Rect unit)
{
    return unit_is_done(stage, unit) && (!mask || unit_is_done(mask, unit));
}

// Units of one width share a run, which spares reading the rows between them twice.
static bool code_span(const LayerCoder *coder, const Stage *stage, const Stage *mask, Span span,
                      Error *error)
{
    const Rect *units = stage->layout->units.items;
    bool ok = true;
    for (size_t i = span.first; ok && i < span.end;) {
        Rect area = units[i++];
        if (is_done(stage, mask, area)) {
            ok = progress_add(stage->workspace->progress, (double)rect_area(area), error);
            continue;
        }
        while (i < span.end && units[i].x == area.x && units[i].width == area.width &&
               units[i].y == area.y + area.height && !is_done(stage, mask, units[i]))
            area.height += units[i++].height;
        ok = code_run(coder, stage, mask, area, error);
    }
    return ok;
}

bool layer_coder_code_units(const LayerCoder *coder, Span span, Error *error)
{
    return code_span(coder, coder->stages[0], coder->setup.masked ? coder->stages[1] : NULL, span,
                     error);
}

bool layer_coder_count_known(const LayerCoder *coder, double *known, Error *error)
{
    const Stage *stage = coder->stages[0];
    *known = 0;
    for (size_t u = 0; u < stage->layout->units.count; u++) {
        const Rect unit = stage->layout->units.items[u];
        Entry *entries = unit_read_entries(stage, unit, 0, error);
        if (!entries)
            return false;
        for (size_t i = 0; i < rect_area(stage_blocks(stage, unit, 0)); i++)
            *known += entries[i].known;
        free(entries);
    }
    return true;
}

bool layer_coder_code_coarse(const LayerCoder *coder, bool of_mask, Error *error)
{
    bool ok = true;
    for (int32_t s = 1; ok && s < coder->stage_count; s++)
        ok = code_span(coder, &coder->stages[of_mask][s], NULL,
                       (Span){0, coder->layouts[s].units.count}, error);
    return ok;
}
