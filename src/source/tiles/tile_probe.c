#include "source/tiles/tile_probe.h"

#include "base/jobs.h"

// Tiles are tried on a lattice of at most this many each way.
enum { SPREAD = 3, MOST_TRIED = 24 };
// A pyramid is not expected to start finer than this.
enum { FINEST_START = 18 };

typedef struct {
    TileId id;
    bool found;
    Error error;
} Try;

typedef struct {
    const TileProbe *probe;
    Try tries[MOST_TRIED];
    int32_t count;
} Tries;

static void add_try(Tries *tries, int32_t zoom, double x, double y)
{
    const int32_t last = (int32_t)ldexp(1, zoom) - 1;
    const TileId id = {zoom, floor_i32(ldexp(x, zoom)) & last,
                       clamp_i32(floor_i32(ldexp(y, zoom)), 0, last)};
    for (int32_t i = 0; i < tries->count; i++)
        if (memcmp(&tries->tries[i].id, &id, sizeof id) == 0)
            return;
    tries->tries[tries->count++] = (Try){.id = id};
}

// Where the user is looking, if that is within the area; otherwise its middle.
static void add_likeliest(Tries *tries, int32_t zoom)
{
    const Area area = tries->probe->area;
    const LatLon *near = tries->probe->near;
    Area point =
        near ? mercator_area((Bounds){near->lon_deg, near->lat_deg, near->lon_deg, near->lat_deg})
             : area;
    if (!mercator_touches(area, point))
        point = area;
    add_try(tries, zoom, (point.left + point.right) / 2, (point.top + point.bottom) / 2);
}

static void add_spread(Tries *tries, int32_t zoom)
{
    const Area area = tries->probe->area;
    for (int32_t row = 0; row < SPREAD; row++)
        for (int32_t column = 0; column < SPREAD; column++)
            add_try(tries, zoom, mix(area.left, area.right, mix(0.001, 0.999, column / 2.0)),
                    mix(area.top, area.bottom, mix(0.001, 0.999, row / 2.0)));
}

static void run_try(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    Tries *tries = context;
    Try *own = &tries->tries[index];
    if (tries->probe->find(tries->probe->context, own->id, &own->found, &own->error))
        own->error.status = STATUS_DONE;
    else
        own->found = false;
}

typedef struct {
    bool found, failed;
} Outcome;

// Keeps the first failure in `error`.
static Outcome run_tries(Tries *tries, TileId *sample, Error *error)
{
    parallel_for(tries->count, tries->count, run_try, tries);
    Outcome outcome = {0};
    for (const Try *own = tries->tries; own < tries->tries + tries->count; own++) {
        if (own->found && !outcome.found)
            *sample = own->id;
        if (own->error.status != STATUS_DONE && error->status == STATUS_DONE)
            *error = own->error;
        outcome = (Outcome){outcome.found || own->found,
                            outcome.failed || own->error.status != STATUS_DONE};
    }
    return outcome;
}

bool tile_probe(const TileProbe *probe, TileId *sample, Error *error)
{
    const Area area = probe->area;
    const double span = fmax(area.right - area.left, area.bottom - area.top);
    const int32_t coarsest = probe->zooms[0],
                  first = clamp_i32(ceil_i32(log2(0.5 / span)), coarsest, probe->zooms[1]);
    *error = (Error){0};
    // A bad tile is left to its parent, if there is one.
    for (int32_t back = 1, zoom = first + 1; zoom > coarsest; back *= 2) {
        Tries tries = {.probe = probe};
        zoom = max_i32(first + 1 - back, coarsest);
        add_likeliest(&tries, zoom);
        add_spread(&tries, zoom);
        const Outcome outcome = run_tries(&tries, sample, error);
        if (outcome.found && (!outcome.failed || zoom == coarsest))
            return true;
    }
    if (error->status != STATUS_DONE) {
        error->status = STATUS_INCOMPLETE;
        return false;
    }
    Tries tries = {.probe = probe};
    for (int32_t zoom = first + 1;
         zoom <= min_i32(probe->zooms[1], max_i32(FINEST_START, first + 2)); zoom++)
        add_likeliest(&tries, zoom);
    const Outcome outcome = run_tries(&tries, sample, error);
    if (!outcome.found && outcome.failed)
        error->status = STATUS_INCOMPLETE;
    else if (!outcome.found)
        error_set(error, STATUS_FAILED, "no tile was found%s",
                  span < 1 ? " within its bounds"
                  : probe->near
                      ? " for that place, at any zoom; check the address"
                      : " at zoom 0; check the address, or if its tiles cover only part of the "
                        "earth, say where with --look-at");
    return outcome.found;
}
