// The user's own maps in a drawing command, and what else serves a planner: contours, slope classes
// and the sun of a given day.
#pragma once

#include "engine/engine.h"
#include "features/map_layer.h"
#include "locate/overlay_request.h"
#include "overlay/labels.h"

typedef struct {
    OverlayRequest scrap;
    Words words;
    OverlayRequests overlays; // from the words
    double contours_m;
    int32_t shade; // 1 for slope
    const char *date;
} MapOptions;

// A map with its overlays. It may not move.
typedef struct {
    MapLayer layer;
    char *path;
    // From when it is laid until it is attached, and then the engine's:
    Overlay *overlays[4];
    LabelSet *labels;
} ShownMap;

typedef LIST(ShownMap *) Maps;

OptionGroup overlay_options_group(MapOptions *options);
OptionGroup planning_options_group(MapOptions *options);
void map_options_free(MapOptions *options);
// Of --date, in seconds since 1970; NaN if it was not given.
bool map_options_time(const MapOptions *options, double *time_s, Error *error);

// Each of these adds to the list, which the caller frees even on failure. `watch` may be NULL.
bool maps_read(const OverlayRequests *requests, ImportWatch *watch, Maps *maps, Error *error);
// Finds them on the grid, and makes their overlays. `before` maps are shown already.
bool maps_lay(const Maps *maps, const Grid *grid, size_t before, Error *error);
// The maps must outlive the engine.
void maps_attach(const Maps *maps, Engine *engine, Labels *labels);
void maps_free(Maps *maps);
