// Every file that a result is made from, however it is named and however indirectly it is read.
#pragma once

#include <gdal.h>

#include "base/files.h"
#include "base/map.h"

// Zero is empty.
typedef struct {
    Paths files;           // on this machine, folders included
    uint64_t remote_stamp; // of the state of all others; 0 if there are none
    bool has_undated;      // some of those cannot be asked whether they have changed
    Paths names;           // as GDAL has them
    Map seen;
} Provenance;

void provenance_free(Provenance *provenance);
// Adds a path, or the files within one of GDAL's own names.
void provenance_add_name(Provenance *provenance, const char *name);
// Adds a dataset's files, and those of each dataset that it reads from.
void provenance_add_dataset(Provenance *provenance, GDALDatasetH dataset);
