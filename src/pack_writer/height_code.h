// How heights become whole numbers.
#pragma once

#include "pack_writer/survey.h"
#include "source/terrain_info.h"

// How the source's values are meant, and how finely to keep them.
typedef struct {
    double unit_m, zero_m; // metres = value * unit_m + zero_m
    double step_m;         // 0 to choose
} HeightScale;

// stored = (value - zero) / step, in the source's own unit.
typedef struct {
    double step, zero;
    int32_t bits;
    int32_t is_exact; // it is for whole numbers, which it keeps
} HeightCode;

// From statistics of all the heights, or of a sample. A sample's code has room to spare.
bool height_code_choose(const HeightScale *scale, const Grid *grid, const Statistics *statistics,
                        bool is_sample, HeightCode *code, Error *error);
bool height_code_holds(HeightCode code, const Tally *tally);
// Fills in the heights' scale, offset, rounding and range.
void height_code_describe(HeightCode code, const HeightScale *scale, const Tally *all,
                          TerrainInfo *info);

static inline int32_t height_code_store(HeightCode code, float height)
{
    return (int32_t)lrint(((double)height - code.zero) / code.step);
}
