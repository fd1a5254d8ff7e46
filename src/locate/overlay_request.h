// One --overlay with the options that follow it, which the importer converts into the cache.
#pragma once

#include "features/feature_set.h"
#include "locate/importer.h"

// NULL marks what was not given.
typedef struct {
    const char *path;
    const char *label, *extrude, *colour, *where, *crs, *encoding;
    bool any_height; // with no field to extrude by, one of the usual ones is taken if it is there
} OverlayRequest;

// --overlay and the options that apply to it. They are parsed into `scrap`, and `words` gets them
// in their order for overlay_requests_from.
OptionGroup overlay_request_group(OverlayRequest *scrap, Words *words);

typedef LIST(OverlayRequest) OverlayRequests;

// They point into the words. The caller frees the list, even on failure.
bool overlay_requests_from(const Words *words, OverlayRequests *requests, Error *error);
// `watch` may be NULL. The caller frees the set, even on failure.
bool overlay_request_read(const OverlayRequest *request, ImportWatch *watch,
                          const Listener *listener, FeatureSet *set, Error *error);

// For a dropped file, by its name and its start: whether it is a map and no terrain; and whether it
// only goes with a shapefile.
bool overlay_file_is_likely(const char *path);
bool overlay_file_is_sidecar(const char *path);
