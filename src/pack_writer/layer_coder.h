// Codes a layer and its mask in stages. The first reads the raster, and can be shared among
// processes. Each later one reads the coarse samples that the one before has left.
#pragma once

#include "pack_writer/encoder.h"
#include "source/pack/manifest.h"

enum { MOST_STAGES = MOST_LEVELS / STAGE_LEVELS + 1 };

// Gives a tile of level 0 to the encoders. `mask` may be NULL. Workers call at once.
typedef bool TileCoder(void *context, Rect tile, float *planes, Encoder *data, Encoder *mask,
                       Error *error);
// Fills one component's samples of a level, where no unit has any. The plane is tightly packed.
typedef void GapFiller(void *context, int32_t level, Rect samples, int32_t *plane);

typedef struct {
    const Workspace *workspace;
    const Manifest *manifest;
    LayerId layer;
    uint64_t variant; // sets apart the files of different codings of one raster
    bool masked;
    double step; // the quantiser's
    const Raster *raster;
    const Layout *layout; // of level 0
    TileCoder *code_tile;
    GapFiller *fill_gap; // NULL for zeros
    void *context;
} LayerSetup;

typedef struct {
    LayerSetup setup;
    int32_t stage_count;
    Layout layouts[MOST_STAGES];  // the first is the setup's
    Stage stages[2][MOST_STAGES]; // of the layer, and of its mask
} LayerCoder;

// It may not move afterwards.
void layer_coder_begin(LayerCoder *coder, const LayerSetup *setup);
void layer_coder_end(LayerCoder *coder);

// Codes those of the first stage's units that are not done.
bool layer_coder_code_units(const LayerCoder *coder, Span span, Error *error);
// Once all of those are: how many samples have data, and the later stages of the layer or its mask.
bool layer_coder_count_known(const LayerCoder *coder, double *known, Error *error);
bool layer_coder_code_coarse(const LayerCoder *coder, bool of_mask, Error *error);
