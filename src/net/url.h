// Web addresses.
#pragma once

#include <stdbool.h>

bool is_url(const char *location);
// A URL without its password and query, which may be secrets. The caller frees it.
char *url_for_messages(const char *url);
