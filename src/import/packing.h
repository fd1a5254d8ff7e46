// Carries out `terrawave pack`: whole, as one part, as the join, or through Slurm.
#pragma once

#include <stdatomic.h>

#include "import/request.h"

// It stops soon after `*stop` is set.
bool packing_run(const Request *request, const atomic_int *stop, Error *error);
