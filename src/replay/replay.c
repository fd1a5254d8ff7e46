#include "replay/replay.h"

#include "base/numbers.h"
#include "source/region.h"

enum { CUES_PER_PLAYER = 1024 };
// From this many of its finest samples away, one of them is about four pixels wide.
#define SHARP_SAMPLES 280.0
// However sharp the ground is, from nearer than this one sees no landscape.
#define LEAST_NEAREST_M 600.0
// Tiles that are coarser than this are a blur from anywhere that a track can be made out.
#define COARSEST_SAMPLE_M 40.0
// Tracks of different days that start this close together are a race.
#define SAME_START_M 300.0
// From one stage of a journey to the next, as in a gap within one route.
#define HOP_SHARE 0.06

// Web tiles do not say how fine they are in one place, so they are asked for as fine as is of use.
static double finest_sample_m(const Source *source, GridPoint point)
{
    const TerrainInfo *info = source->info;
    const LayerId layer = info->layers[LAYER_IMAGERY].present ? LAYER_IMAGERY : LAYER_HEIGHT;
    const Pyramid *pyramid = &info->layers[layer].pyramid;
    Vec3 across, down;
    grid_steps(&info->grid, point, &across, &down);
    const double sample_m = ldexp(vec3_length(down), layer == LAYER_IMAGERY ? -info->shift : 0);
    if (!info->layers[layer].tiles.size)
        return fmin(sample_m, vec3_length(down));
    const GridPoint own = layer == LAYER_IMAGERY ? imagery_point(info, point) : point;
    const int32_t level = clamp_i32(floor_i32(log2(LEAST_NEAREST_M / SHARP_SAMPLES / sample_m)),
                                    info->layers[layer].finest_level, pyramid->levels);
    int32_t found = level;
    Error ignored; // drawing will meet it again
    free(region_read(
        source, layer, level,
        (Rect){floor_i32(ldexp(own.x, -level)), floor_i32(ldexp(own.y, -level)), 1, 1},
        &(RegionOptions){
            .kernels = kernels_select(true), .threads = 1, .lenient = true, .found_level = &found},
        &ignored));
    return fmin(ldexp(sample_m, found), COARSEST_SAMPLE_M);
}

static double find_nearest_m(const Source *source, GridPoint point)
{
    double extent_m[2];
    grid_extent_m(&source_subject(source)->info->grid, extent_m);
    const double width_m = fmax(extent_m[0], extent_m[1]);
    return fmax(fmin(SHARP_SAMPLES * finest_sample_m(source, point), 0.4 * width_m),
                fmin(LEAST_NEAREST_M, 0.05 * width_m));
}

static bool read_relief(Replay *replay, const Source *source, Error *error)
{
    const Grid *grid = &source->info->grid;
    GridPoint low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY};
    GridPoint start = {NAN, NAN};
    double x = NAN;
    for (size_t p = 0; p < replay->players.count; p++) {
        const Route *route = &replay->players.items[p].route;
        for (const Site *site = route->sites; site < route->sites + route->count; site++) {
            if (!site_is_inside(grid, *site))
                continue;
            start = isnan(x) ? site->point : start;
            x = isnan(x) ? site->point.x : grid_unwrap(grid, site->point.x, x);
            low = (GridPoint){fmin(low.x, x), fmin(low.y, site->point.y)};
            high = (GridPoint){fmax(high.x, x), fmax(high.y, site->point.y)};
        }
    }
    replay->nearest_m = find_nearest_m(source, start);
    return relief_read(source, low, high, replay->nearest_m, &replay->relief, error);
}

static const double *clock_values(const Player *player, size_t *stride)
{
    *stride = player->timed ? sizeof(RouteReading) : sizeof(double);
    return player->timed ? &player->route.readings->time_s : player->route.way_m;
}

static double clock_at(const Player *player, double place)
{
    size_t stride;
    const double *values = clock_values(player, &stride);
    return (value_at_place(values, stride, player->route.count, place) - player->zero) *
           player->rate;
}

static double first_place(const Route *route)
{
    return (double)route->pieces.items[0].first;
}

static double last_place(const Route *route)
{
    return (double)route->pieces.items[route->pieces.count - 1].last;
}

static double place_at(const Player *player, double clock)
{
    size_t stride;
    const double *values = clock_values(player, &stride);
    return clamp(
        place_of_value(values, stride, player->route.count, clock / player->rate + player->zero),
        first_place(&player->route), last_place(&player->route));
}

static double whole_way_m(const Route *route)
{
    return fmax(route->way_m[route->count - 1], 1e-6);
}

// Whether no two were out at the same time, though all set off from one place.
static bool is_race_apart(const Replay *replay)
{
    const Player *first = replay->players.items, *end = first + replay->players.count;
    for (const Player *a = first; a < end; a++) {
        for (const Player *b = first; b < a && a->timed; b++) {
            const double last_a = (double)(a->route.count - 1),
                         last_b = (double)(b->route.count - 1);
            if (b->timed && (fmax(clock_at(a, 0), clock_at(b, 0)) <
                                 fmin(clock_at(a, last_a), clock_at(b, last_b)) ||
                             body_distance_m(replay->relief.grid->body, a->route.sites->up,
                                             b->route.sites->up) > SAME_START_M))
                return false;
        }
    }
    return true;
}

// Those with no times take as long as the others together.
static void set_clocks(Replay *replay)
{
    Player *first = replay->players.items, *end = first + replay->players.count;
    for (Player *player = first; player < end; player++) {
        player->timed = replay->players.count > 1 && !isnan(player->route.readings->time_s);
        player->rate = 1;
    }
    const bool race = is_race_apart(replay);
    double from = INFINITY, to = -INFINITY;
    for (Player *player = first; player < end; player++) {
        player->zero = player->timed && race ? player->route.readings->time_s : 0;
        from = player->timed ? fmin(from, clock_at(player, first_place(&player->route))) : from;
        to = player->timed ? fmax(to, clock_at(player, last_place(&player->route))) : to;
    }
    for (Player *player = first; player < end; player++) {
        if (!player->timed) {
            player->rate = (from < to ? to - from : 1) / whole_way_m(&player->route);
            player->zero = from < to ? -from / player->rate : 0;
        }
    }
}

static int by_clock(const void *a, const void *b)
{
    return (((const Cue *)a)->clock > ((const Cue *)b)->clock) -
           (((const Cue *)a)->clock < ((const Cue *)b)->clock);
}

static bool runs_at(const Player *player, double clock)
{
    return clock >= clock_at(player, first_place(&player->route)) &&
           clock <= clock_at(player, last_place(&player->route));
}

// How far the fastest goes between two clocks; NaN if nobody is under way.
static double way_between_m(const Replay *replay, double from, double to)
{
    double way_m = NAN;
    for (size_t p = 0; p < replay->players.count; p++) {
        const Player *player = &replay->players.items[p];
        const Route *route = &player->route;
        if (runs_at(player, (from + to) / 2))
            way_m = fmax(way_m, value_at_place(route->way_m, sizeof(double), route->count,
                                               place_at(player, to)) -
                                    value_at_place(route->way_m, sizeof(double), route->count,
                                                   place_at(player, from)));
    }
    return way_m;
}

static void find_cues(Replay *replay)
{
    double all_m = 0;
    for (size_t p = 0; p < replay->players.count; p++) {
        const Player *player = &replay->players.items[p];
        const Route *route = &player->route;
        const int32_t steps = replay->players.count > 1 ? CUES_PER_PLAYER : 1;
        for (int32_t i = 0; i <= steps; i++) {
            const double place = place_of_value(route->way_m, sizeof(double), route->count,
                                                whole_way_m(route) * i / steps);
            const Cue cue = {0, clock_at(player, i == steps ? last_place(route)
                                                            : clamp(place, first_place(route),
                                                                    last_place(route)))};
            LIST_PUSH(replay->cues, cue);
        }
        all_m += whole_way_m(route);
    }
    Cue *cues = replay->cues.items;
    qsort(cues, replay->cues.count, sizeof *cues, by_clock);
    for (size_t i = 1; i < replay->cues.count; i++) {
        const double way_m = way_between_m(replay, cues[i - 1].clock, cues[i].clock);
        replay->way_m +=
            isnan(way_m) ? HOP_SHARE * all_m / (double)replay->players.count : way_m + 1e-9;
        cues[i].progress = replay->way_m;
    }
    for (size_t i = 1; i < replay->cues.count; i++)
        cues[i].progress /= replay->way_m;
}

bool replay_make(const Track *tracks, size_t count, const Source *source, AltitudeMode mode,
                 Replay *replay, size_t *culprit, Error *error)
{
    *replay = (Replay){.players = {NEW_ZEROED(Player, count), count, count}};
    Player *players = replay->players.items;
    for (*culprit = 0; *culprit < count; ++*culprit)
        if (!route_locate(&tracks[*culprit], &source->info->grid, &players[*culprit].route, error))
            return false;
    if (!read_relief(replay, source, error))
        return false;
    for (*culprit = 0; *culprit < count; ++*culprit)
        if (!route_settle(&players[*culprit].route, source, &replay->relief, mode, error))
            return false;
    set_clocks(replay);
    find_cues(replay);
    return true;
}

void replay_free(Replay *replay)
{
    for (size_t i = 0; i < replay->players.count; i++)
        route_free(&replay->players.items[i].route);
    relief_free(&replay->relief);
    free(replay->players.items);
    free(replay->cues.items);
    *replay = (Replay){0};
}

static double look_up(const Replay *replay, const double *from, const double *to, double value)
{
    return value_at_place(to, sizeof(Cue), replay->cues.count,
                          place_of_value(from, sizeof(Cue), replay->cues.count, value));
}

static double clock_of(const Replay *replay, double progress)
{
    const Cue *cues = replay->cues.items;
    return progress >= 1 ? cues[replay->cues.count - 1].clock
                         : look_up(replay, &cues->progress, &cues->clock, progress);
}

double replay_place(const Replay *replay, size_t player, double progress)
{
    const Player *own = &replay->players.items[player];
    return progress >= 1 ? last_place(&own->route) : place_at(own, clock_of(replay, progress));
}

double replay_progress(const Replay *replay, size_t player, double place)
{
    return look_up(replay, &replay->cues.items->clock, &replay->cues.items->progress,
                   clock_at(&replay->players.items[player], place));
}

bool replay_is_under_way(const Replay *replay, size_t player, double progress)
{
    return runs_at(&replay->players.items[player], clock_of(replay, progress));
}

size_t replay_leader(const Replay *replay, double progress)
{
    const double clock = clock_of(replay, progress);
    size_t leader = 0;
    double latest = -INFINITY;
    for (size_t p = 0; p < replay->players.count; p++) {
        const Player *player = &replay->players.items[p];
        const double end = clock_at(player, last_place(&player->route));
        if (runs_at(player, clock))
            return p;
        if (end < clock && end > latest) {
            latest = end;
            leader = p;
        }
    }
    return leader;
}
