// The command line of `terrawave pack`.
#pragma once

#include "base/parts.h"
#include "locate/area_options.h"
#include "locate/import_options.h"

typedef struct {
    char *const *arguments; // as typed
    Words dems;
    const char *output;
    bool is_demo, for_cache;
    int32_t demo_size, threads; // 0 if not given
    int32_t most_samples[2];    // from `mesh`, as an Excerpt has them; zeros for no limit
    ImportOptions pack;
    AreaOptions area;
    PartOptions parts;
    Share share;
} Request;

void request_print_help(void);
// Call request_free even on failure.
bool request_parse(char *const *arguments, Request *request, Error *error);
void request_free(Request *request);
// Of the options that change a pack's layers.
uint64_t request_fingerprint(const Request *request);
