// The user's files, opened through GDAL.
#pragma once

#include <gdal.h>
#include <stdatomic.h>

#include "import/provenance.h"
#include "import/resample.h"

typedef struct Library Library;

typedef struct {
    GeoRaster geo;               // input_open sets the frame; a reader then sets the rest
    bool placed;                 // whether the file has a geotransform
    char *name;                  // for messages
    char *path;                  // for GDAL
    const Crs *own_crs;          // as stated, even where the frame has since lost it
    VerticalAxis vertical;       // of its own CRS
    VerticalAxis given_vertical; // of --crs
    Rects pieces;                // all that is to be read, if that is not everything
    int32_t reduction;           // each of the frame's cells is 2^reduction of the file's across
    bool may_average;            // when it is reduced
    Library *library;
    bool needs_jpeg_check;
    // What reading has found out, on any thread.
    atomic_bool jpegs_checked;
    atomic_int alpha;
} Input;

typedef LIST(Input *) Inputs;

// Owns every input, and each worker's handles: a GDAL dataset serves one thread at a time.
// It adds the inputs' coordinate systems to the atlas, and their files to the provenance.
Library *library_create(Atlas *atlas, Provenance *provenance, int32_t workers);
void library_destroy(Library *library);

// Opens a raster, or every raster in a folder or zip archive.
bool library_open(Library *library, const char *path, Inputs *inputs, Error *error);

// Valid until the same worker next asks for another input. The main thread is worker 0.
GDALDatasetH input_dataset(const Input *input, int32_t worker, Error *error);
// Makes `input->geo` read with this.
void input_attach(Input *input, int32_t components, RasterReader *read, void *context);
// The earth, unless a CRS says otherwise.
Body input_body(const Input *input);
