// Judges cells by their exact error: that of the very triangles which the table gives them.
#pragma once

#include "mesh/heights.h"

typedef struct ExactSplit ExactSplit;

// One thread at a time may use it.
ExactSplit *exact_split_create(const Heights *heights);
void exact_split_destroy(ExactSplit *fit);

// The cheapest way found to keep every sample of the cell within `bound_m`.
Verdict exact_split_within(ExactSplit *fit, const Cell *cell, double bound_m);
// Takes each vertex that lowers the sum of squared errors by more than `price_m2`.
Verdict exact_split_at_price(ExactSplit *fit, const Cell *cell, double price_m2);
// The sum of squared errors inside a cell with this fold.
double exact_split_squares(ExactSplit *fit, const Cell *cell, Fold fold);
