// Rasters on a web server, whose addresses may hold keys.
#pragma once

#include "base/options.h"

// The URL within a name such as /vsicurl/https://...; NULL if it has none.
const char *remote_url_in(const char *name);
// Takes the keys out of whatever GDAL has said of these inputs.
void remote_hide_keys(const Words *names, Error *error);
// Whether a URL whose name does not tell has JSON behind it.
bool remote_is_json(const char *url);
// Makes GDAL ask for sizes with GET, and forget what HEAD told it. By itself it does so after a
// 405, but not after a 501. False if that was already chosen, one way or the other.
bool remote_give_up_head(void);
