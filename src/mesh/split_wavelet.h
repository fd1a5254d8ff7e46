// Which vertices the wavelet detail says are needed, after Gross, Staadt and Gatti (1996).
#pragma once

#include "mesh/focus.h"
#include "mesh/heights.h"
#include "wavelet/bases.h"

enum { MOST_WAVELET_DEPTH = 21 };

typedef struct {
    Basis basis;
    int32_t depth;
    FloatPlane levels[MOST_WAVELET_DEPTH]; // interleaved coefficients
    double coefficient_count;
    // Set by thinning_apply:
    double coefficients_kept;
    uint8_t
        *needed[MOST_WAVELET_DEPTH]; // for the cells of the level above, whether their centre stays
    int32_t columns[MOST_WAVELET_DEPTH];
} WaveletSplit;

// Transforms the heights `depth` times, or as often as their size allows.
WaveletSplit wavelet_split_create(const Heights *heights, Basis basis, int32_t depth);
void wavelet_split_destroy(WaveletSplit *wavelet);

// Drops the coefficients whose energy, after weighting by the focus, is below a threshold; makes
// each level's detail signal from the rest; and applies the wavelet and resolution criteria. The
// threshold is `tau_m2` at the finest level, and `growth` times more at each coarser one.
void wavelet_split_apply(WaveletSplit *wavelet, const Heights *heights, double tau_m2,
                         double growth, const Focus *focus);
// Cells larger than the transform is deep always split.
bool wavelet_split_splits(const WaveletSplit *wavelet, const Cell *cell);
