#include "replay/route.h"

#include "base/numbers.h"

// Long steps are cut up, so that they follow the great circle and break at the terrain's edge.
enum { FEWEST_STEPS = 1500, STEPS_ACROSS_TERRAIN = 200, MOST_ADDED_STEPS = 200000 };
// The marker crosses a gap this much faster, and in no more than this share of the film.
#define HOP_SPEED 3.0
#define LONGEST_HOP_SHARE 0.04
// The geoid lies within this of the ellipsoid, and the weather moves a barometer by up to the
// other.
#define DATUM_M 120.0
#define WEATHER_M 400.0
#define STANDING_M_S 3.0
// No hiker's receiver puts them this far over the ground for this share of the way.
#define FLYING_M 150.0
#define FLYING_SHARE 0.3

static double element(const double *values, size_t stride, size_t index)
{
    return *(const double *)((const char *)values + index * stride);
}

double place_of_value(const double *values, size_t stride, size_t count, double value)
{
    size_t low = 0, high = count - 1;
    if (value <= values[0])
        return 0;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(element(values, stride, middle) < value ? &low : &high) = middle;
    }
    const double from = element(values, stride, low), to = element(values, stride, high);
    return value < to ? (double)low + (value - from) / (to - from) : (double)high;
}

double value_at_place(const double *values, size_t stride, size_t count, double place)
{
    const size_t low = min_size((size_t)place, count - 2);
    return mix(element(values, stride, low), element(values, stride, low + 1), place - (double)low);
}

static size_t steps_into(const Track *track, size_t i, Body body, double longest_m, double *step_m)
{
    const TrackPoint *points = track->points.items;
    *step_m = points[i].starts
                  ? 0
                  : body_distance_m(body, up_at(points[i - 1].place), up_at(points[i].place));
    return (size_t)fmax(ceil(*step_m / longest_m), 1);
}

static bool explain_miss(const Route *route, const Grid *grid, Error *error)
{
    const LatLon start = route->track->points.items[0].place,
                 centre = lat_lon_of(grid_up(grid, grid_centre(grid)));
    return FAIL(error,
                "the track does not cross the terrain: it starts at %.5f,%.5f, and the terrain's "
                "centre is at %.5f,%.5f",
                start.lat_deg, start.lon_deg, centre.lat_deg, centre.lon_deg);
}

bool route_locate(const Track *track, const Grid *grid, Route *route, Error *error)
{
    Locator locator = locator_make(grid);
    const double length_m = track_totals(track).length_m;
    const double longest_m = fmax(
        fmin(length_m / FEWEST_STEPS, locator.reach * grid->body.radius_m / STEPS_ACROSS_TERRAIN),
        length_m / MOST_ADDED_STEPS + 1e-3);
    LIST(Site) sites = {0};
    LIST(RouteReading) readings = {0};
    LIST(bool) starts = {0};
    double along_m = 0, step_m;
    bool crosses = false;
    for (size_t i = 0; i < track->points.count; i++) {
        const TrackPoint *to = &track->points.items[i], *from = to->starts ? to : to - 1;
        const size_t steps = steps_into(track, i, grid->body, longest_m, &step_m);
        const Vec3 end = up_at(to->place), start = steps > 1 ? up_at(from->place) : end;
        for (size_t step = 1; step <= steps; step++) {
            const double share = (double)step / (double)steps;
            const Site site =
                locator_find(&locator, vec3_unit(vec3_along(start, vec3_sub(end, start), share)));
            crosses = crosses || site_is_inside(grid, site);
            LIST_PUSH(sites, site);
            LIST_PUSH(readings, (RouteReading){along_m + share * step_m, 0,
                                               mix(from->altitude_m, to->altitude_m, share),
                                               mix(from->time_s, to->time_s, share)});
            LIST_PUSH(starts, to->starts);
        }
        along_m += step_m;
    }
    *route =
        (Route){track, sites.count, sites.items, readings.items, starts.items, .airborne = false};
    return crosses || explain_miss(route, grid, error);
}

// Whether the logger stood still for its first or last seconds.
static bool stands_at(const Route *route, size_t end)
{
    enum { SECONDS = 15 };
    const double *times_s = &route->readings->time_s, time_s = route->readings[end].time_s;
    const double place = isnan(time_s) ? NAN
                                       : place_of_value(times_s, sizeof(RouteReading), route->count,
                                                        time_s + (end ? -SECONDS : SECONDS));
    return !isnan(place) && fabs(route_reading(route, place).along_m -
                                 route->readings[end].along_m) < STANDING_M_S * SECONDS;
}

// What must be added to the altitudes at take-off and at landing. An end that is off the terrain,
// or in mid-air, takes the other's. Both are NaN if neither will do.
static bool find_offsets(const Route *route, const Source *source, double offsets_m[2],
                         Error *error)
{
    double found_m[2] = {NAN, NAN};
    const size_t ends[2] = {0, route->count - 1};
    for (int32_t i = 0; i < 2; i++) {
        const Site site = route->sites[ends[i]];
        if (site_is_inside(&source->info->grid, site) &&
            !relief_read_point(source, site.point, &found_m[i], error))
            return false;
        found_m[i] -= route->readings[ends[i]].altitude_m;
    }
    for (int32_t i = 0; i < 2; i++) {
        const bool likely =
            stands_at(route, ends[i]) || fabs(found_m[0] - found_m[1]) < DATUM_M / 2;
        offsets_m[i] = found_m[i] > -(likely ? WEATHER_M : DATUM_M) ? found_m[i] : NAN;
    }
    for (int32_t i = 0; i < 2; i++)
        offsets_m[i] = isnan(offsets_m[i]) ? offsets_m[1 - i] : offsets_m[i];
    return true;
}

static double offset_at(const Route *route, const double offsets_m[2], size_t i)
{
    return mix(offsets_m[0], offsets_m[1], (double)i / (double)(route->count - 1));
}

// The share of the points over the terrain that are more than `above_m` over it, once aligned.
static double share_above(const Route *route, const Relief *relief, const double offsets_m[2],
                          double above_m)
{
    double high = 0, all = 1e-9;
    for (size_t i = 0; i < route->count; i++) {
        const double over_m = route->readings[i].altitude_m + offset_at(route, offsets_m, i) -
                              relief_height_m(relief, route->sites[i].point);
        high += over_m > above_m ? 1 : 0;
        all += isnan(over_m) ? 0 : 1;
    }
    return high / all;
}

static bool choose_altitudes(Route *route, const Source *source, const Relief *relief,
                             AltitudeMode mode, Error *error)
{
    if (isnan(route->readings[0].altitude_m)) {
        double last_m = NAN;
        for (size_t i = 0; i < route->count && isnan(last_m); i++)
            last_m = relief_height_m(relief, route->sites[i].point);
        for (size_t i = 0; i < route->count; i++) {
            const double ground_m = relief_height_m(relief, route->sites[i].point);
            route->readings[i].altitude_m = last_m = isnan(ground_m) ? last_m : ground_m;
        }
        return mode != ALTITUDE_TRACK ||
               FAIL(error, "the track has no altitudes to fly at; leave out --altitude track");
    }
    const bool told = mode == ALTITUDE_TRACK || (mode == ALTITUDE_AUTO && route->track->airborne);
    double offsets_m[2] = {0, 0};
    if (!told &&
        (mode == ALTITUDE_GROUND || share_above(route, relief, offsets_m, FLYING_M) < FLYING_SHARE))
        return true;
    if (!find_offsets(route, source, offsets_m, error))
        return false;
    route->airborne = told || share_above(route, relief, offsets_m, FLYING_M) >= FLYING_SHARE;
    // Offsets that would lay a whole flight on the ground are its height, and no error of datum.
    if (!route->airborne || isnan(offsets_m[0]) ||
        (offsets_m[0] < -DATUM_M && share_above(route, relief, offsets_m, DATUM_M / 2) == 0))
        return true;
    for (size_t i = 0; i < route->count; i++)
        route->readings[i].altitude_m += offset_at(route, offsets_m, i);
    return true;
}

static void find_pieces(Route *route, const Relief *relief)
{
    bool was_shown = false;
    for (size_t i = 0; i < route->count; i++) {
        const bool shown = route->airborne ? site_is_inside(relief->grid, route->sites[i])
                                           : !isnan(relief_height_m(relief, route->sites[i].point));
        if (shown && was_shown && !route->starts[i])
            route->pieces.items[route->pieces.count - 1].last = i;
        else if (shown)
            LIST_PUSH(route->pieces, (RoutePiece){i, i});
        was_shown = shown;
    }
}

static void find_way(Route *route, Body body)
{
    const RoutePiece *pieces = route->pieces.items;
    const RouteReading *readings = route->readings;
    double shown_m = 0, *way_m = route->way_m = NEW_ZEROED(double, route->count);
    for (size_t p = 0; p < route->pieces.count; p++)
        shown_m += readings[pieces[p].last].along_m - readings[pieces[p].first].along_m;
    for (size_t p = 0; p < route->pieces.count; p++) {
        const size_t first = pieces[p].first, last = pieces[p].last;
        const bool is_last = p + 1 == route->pieces.count;
        const size_t next = is_last ? route->count - 1 : pieces[p + 1].first;
        for (size_t i = first + 1; i <= last; i++)
            way_m[i] =
                way_m[i - 1] +
                hypot(readings[i].along_m - readings[i - 1].along_m,
                      route->airborne ? readings[i].altitude_m - readings[i - 1].altitude_m : 0);
        const double hop_m =
            is_last ? 0
                    : fmin(body_distance_m(body, route->sites[last].up, route->sites[next].up) /
                               HOP_SPEED,
                           LONGEST_HOP_SHARE * shown_m);
        for (size_t i = last + 1; i <= next; i++)
            way_m[i] = way_m[last] + hop_m * (double)(i - last) / (double)(next - last);
    }
}

bool route_settle(Route *route, const Source *source, const Relief *relief, AltitudeMode mode,
                  Error *error)
{
    // The climb is the log's own, as `info` gives it, unless the ground must supply the altitudes.
    const bool own = !isnan(route->readings[0].altitude_m);
    if (!own && !choose_altitudes(route, source, relief, mode, error))
        return false;
    Climb climb = {0};
    for (size_t i = 0; i < route->count; i++) {
        climb_add(&climb, route->readings[i].altitude_m, route->starts[i]);
        route->readings[i].climb_m = climb.climb_m;
    }
    if (own && !choose_altitudes(route, source, relief, mode, error))
        return false;
    route->lowest_m = route->highest_m = route->readings[0].altitude_m;
    for (size_t i = 0; i < route->count; i++) {
        route->lowest_m = fmin(route->lowest_m, route->readings[i].altitude_m);
        route->highest_m = fmax(route->highest_m, route->readings[i].altitude_m);
    }
    find_pieces(route, relief);
    find_way(route, relief->grid->body);
    return route->pieces.count > 0 || FAIL(error, "the track lies wholly over the terrain's voids");
}

void route_free(Route *route)
{
    free(route->sites);
    free(route->readings);
    free(route->starts);
    free(route->way_m);
    free(route->pieces.items);
    *route = (Route){0};
}

RouteReading route_reading(const Route *route, double place)
{
    const size_t low = min_size((size_t)place, route->count - 2);
    const RouteReading *a = &route->readings[low], *b = a + 1;
    const double share = place - (double)low;
    return (RouteReading){mix(a->along_m, b->along_m, share), mix(a->climb_m, b->climb_m, share),
                          mix(a->altitude_m, b->altitude_m, share),
                          mix(a->time_s, b->time_s, share)};
}

Site route_site(const Route *route, Locator *locator, double place)
{
    const RoutePiece *pieces = route->pieces.items;
    size_t low = 0, high = route->pieces.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *((double)pieces[middle].first <= place ? &low : &high) = middle;
    }
    const bool beyond = place >= (double)pieces[low].last;
    if (place <= (double)pieces[low].first || (beyond && high == route->pieces.count))
        return route->sites[beyond ? pieces[low].last : pieces[low].first];
    const size_t from = beyond ? pieces[low].last : (size_t)place,
                 to = beyond ? pieces[high].first : from + 1;
    return site_between(locator, route->sites[from], route->sites[to],
                        (place - (double)from) / (double)(to - from));
}

double route_altitude_m(const Route *route, const Relief *relief, Site site, double place)
{
    const double own_m = route_reading(route, place).altitude_m,
                 ground_m = relief_height_m(relief, site.point);
    return route->airborne || isnan(ground_m) ? fmax(own_m, ground_m) : ground_m;
}
