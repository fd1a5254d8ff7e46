// A first pass over the heights, which learns how to store them and what to put under their voids.
// Each unit's findings are kept in the workspace, so that processes share them.
#pragma once

#include "pack_writer/layout.h"
#include "pack_writer/workspace.h"

typedef struct {
    float low, high;    // low is above high if all is void
    uint32_t fractions; // whether any height is not a whole number
    uint64_t known;
} Tally;

// Of some or all of the heights.
typedef struct {
    Tally tally;
    double middle_span; // from the 10th to the 90th percentile
} Statistics;

typedef struct {
    const Workspace *workspace;
    const Raster *heights;
    const Layout *layout;
    int32_t cell; // samples across one cell of the overview; a power of two
    Rect cells;
    float *overview; // mean heights with the voids filled; NULL until it is needed
} Survey;

Survey survey_create(const Workspace *workspace, const Raster *heights, const Layout *layout);
void survey_free(Survey *survey);

// Surveys whichever of these units nobody has yet.
bool survey_tally(const Survey *survey, Span span, Tally *tally, Error *error);
bool survey_all(const Survey *survey, Statistics *statistics, Error *error);
// From a few tiles all over the raster, without the workspace.
bool survey_sample(const Survey *survey, Statistics *statistics, Error *error);

// Makes survey_estimate ready within these units and a tile round them. It surveys as far beyond
// them as their voids draw on, so the estimates are those of a whole survey.
bool survey_prepare_estimates(Survey *survey, Span span, Error *error);
float survey_estimate(const Survey *survey, double x, double y);
