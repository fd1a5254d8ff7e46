// Judges cells by their exact error: that of the very triangles which the table gives them.
#pragma once

#include "mesh/heights.h"

typedef struct Fit Fit;

// One thread at a time may use it.
Fit *fit_create(const Heights *heights);
void fit_destroy(Fit *fit);

// The cheapest way found to keep every sample of the cell within `bound_m`.
Verdict fit_within(Fit *fit, const Cell *cell, double bound_m);
// Takes each vertex that lowers the sum of squared errors by more than `price_m2`.
Verdict fit_at_price(Fit *fit, const Cell *cell, double price_m2);
// The sum of squared errors inside a cell with this fold.
double fit_squares(Fit *fit, const Cell *cell, Fold fold);
