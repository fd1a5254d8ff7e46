// A smooth flight behind and above a point that travels along a route.
#pragma once

#include "overlay/route.h"
#include "source/source.h"

// With a `duration_s` of 0 the pace suits the route's length.
bool follow_route(const Source *source, const Route *route, double exaggeration, double duration_s,
                  Flight *flight, Error *error);
