// The user's files, opened through GDAL.
#pragma once

#include <gdal.h>

#include "base/files.h"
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
    Library *library;
} Input;

typedef LIST(Input *) Inputs;

// Owns every input, and each worker's handles: a GDAL dataset serves one thread at a time.
Library *library_create(Atlas *atlas, int32_t workers);
void library_destroy(Library *library);
// Every file and folder that the inputs depend on.
const Paths *library_files(const Library *library);

// Opens a raster, or every raster in a folder or zip archive.
bool library_open(Library *library, const char *path, Inputs *inputs, Error *error);

// Valid until the same worker next asks for another input. The main thread is worker 0.
GDALDatasetH input_dataset(const Input *input, int32_t worker, Error *error);
// Reads bands, numbered from 1, as planes of floats. Fewer outputs than samples gives a sparse
// look.
bool input_read(const Input *input, int32_t worker, const int32_t *bands, int32_t band_count,
                Rect samples, Rect out_size, float *planes, Error *error);
// Sets NaN where an alpha band or a mask says that there is no data.
bool input_apply_mask(const Input *input, int32_t worker, int32_t band, Rect samples, Rect out_size,
                      float *plane, Error *error);
// The earth, unless a CRS says otherwise.
Body input_body(const Input *input);
// The size of a sparse look at the whole raster.
Rect input_thumbnail_size(const Input *input);
