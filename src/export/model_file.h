// Model files: OBJ, binary PLY, binary STL and binary glTF.
#pragma once

#include "base/error.h"
#include "export/model.h"

typedef enum { MODEL_OBJ, MODEL_PLY, MODEL_STL, MODEL_GLB, MODEL_FORMAT_COUNT } ModelFormat;

// By its extension; MODEL_FORMAT_COUNT for any other.
ModelFormat model_format_of(const char *path);
// glTF needs the model's texture, and has y up. OBJ puts it in files beside `path`, if there is
// one.
bool model_write(const Model *model, const char *path, Error *error);
