// `mesh --sweep`: coefficients, triangles and error against the threshold, as in the paper.
#pragma once

#include "base/error.h"
#include "mesh/mesher.h"

// Prints a table, or JSON, and writes the plot as SVG.
bool sweep_run(const Heights *heights, const MeshRequest *request, const char *plot_path, bool json,
               Error *error);
