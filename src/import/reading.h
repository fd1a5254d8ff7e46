// An input's samples, and where it has none.
#pragma once

#include "import/input.h"

// Reads bands, numbered from 1, as planes of floats. Fewer outputs than samples gives a sparse
// look.
bool input_read(Input *input, int32_t worker, const int32_t *bands, int32_t band_count,
                Rect samples, Rect out_size, float *planes, Error *error);

// NaN if the band has none, or one that only the largest floats could match.
float input_nodata(GDALDatasetH dataset, int32_t band);

// A rectangle of samples, and the size to read it at.
typedef struct {
    Rect samples, size;
} Glimpse;

enum { MOST_GLIMPSES = 64 };

// Pieces from all over the raster, with at most 512x512 values in all. They cost little to read,
// however large it is. Returns their number.
int32_t input_glimpses(const Input *input, Glimpse glimpses[MOST_GLIMPSES]);

// Which of a file's ways of marking gaps to follow.
typedef struct {
    const int32_t *bands; // that are being read
    int32_t band_count;
    bool bands_were_chosen; // by the user
    bool ignore_key;        // a colour that stands for no data
} MaskRule;

// Sets NaN where an alpha band, a mask or a colour key says that there is no data. Each band's own
// nodata value is left to the caller.
bool input_apply_mask(Input *input, int32_t worker, const MaskRule *rule, Glimpse glimpse,
                      float *plane, Error *error);
