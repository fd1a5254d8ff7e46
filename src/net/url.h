// Web addresses. The caller frees what these return.
#pragma once

#include "base/error.h"

bool is_url(const char *location);
// A URL without its password, its query, or any part of its path that may be a key.
char *url_for_messages(const char *url);
// With its port, if it names one.
char *url_host(const char *url);
// Its path's last part, without the query.
char *url_file_name(const char *url);
// Checks it, and escapes the spaces and letters that people paste. NULL on failure.
char *url_normalise(const char *url, Error *error);
// A reference that may be relative, as a browser takes it. Braces are left as they are.
char *url_resolve(const char *base, const char *reference);
// Text as the value of a query's parameter.
char *url_escape(const char *text);
