// A smooth flight behind and above a point that travels along a route.
#pragma once

#include "app/route.h"

// With a `duration_s` of 0 the pace suits the route's length.
bool follow_route(const Pack *pack, const Route *route, double exaggeration, double duration_s,
                  Flight *flight, Error *error);
