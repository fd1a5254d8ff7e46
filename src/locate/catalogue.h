// The named sources: assets/sources.json, with the file that TERRAWAVE_SOURCES names laid over it.
// A source with an "encoding" is of heights.
#pragma once

#include <jansson.h>

#include "base/error.h"

#define WORLD "world"

// With the environment's choices for the world and the geocoder in it. NULL on failure.
json_t *catalogue_read(Error *error);
// NULL if there is no such name.
const json_t *catalogue_source(const json_t *catalogue, const char *name);
// The SOURCE of the world's heights or imagery; NULL if it is to have none.
const char *catalogue_world(const json_t *catalogue, bool heights);
bool catalogue_allows_bulk(const json_t *catalogue, const char *host);
// An empty string if the object has no such text.
const char *catalogue_text(const json_t *object, const char *key);
