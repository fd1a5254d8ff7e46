// Finding a place by its name, from a server that answers as Nominatim does.
#pragma once

#include "geo/body.h"
#include "locate/terrain_request.h"

typedef struct {
    LatLon place;
    double size_m;  // across; 0 if it is a point
    char name[256]; // in full; empty if it was given as coordinates
    char credit[128];
} Place;

// Pasted coordinates are read here, and sent nowhere. It waits; any thread may call. The request
// gives the listener and --offline.
bool place_find(const char *text, const TerrainRequest *request, Place *place, Error *error);
// For the fuzzer: a server's answer. Accepts any bytes.
bool place_parse_answer(const uint8_t *data, size_t size, Place *place, Error *error);
