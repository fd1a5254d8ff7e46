#include "terrain/visibility.h"

// Lattice points are a power of two apart: at most this share of the camera's height above ground,
// but never closer than these samples.
#define SPACING_SHARE 0.5
#define CLOSEST_SAMPLES 4.0
// The mesh may lie this many error bounds under a ridge.
#define SLACK_BOUNDS 4.0

enum { CACHED_POINTS = 96 };

typedef struct {
    Job job;
    Visibility *visibility;
    Station station;
    Outlook *outlook; // while it is being worked out
    Seen seen;
    bool ready;
    uint64_t used_in;
} Viewpoint;

struct Visibility {
    const Manifest *manifest;
    Crew *crew;
    LIST(Viewpoint *) points;
    Vista vista;
    uint64_t round;
    int32_t working;
    bool knows_more;
};

Visibility *visibility_create(const Manifest *manifest, Crew *crew)
{
    Visibility *visibility = NEW(Visibility, 1);
    *visibility = (Visibility){.manifest = manifest, .crew = crew, .vista.limited = true};
    return visibility;
}

static void viewpoint_free(Viewpoint *point)
{
    free(point->seen.items);
    free(point);
}

void visibility_destroy(Visibility *visibility)
{
    for (size_t i = 0; i < visibility->points.count; i++)
        viewpoint_free(visibility->points.items[i]);
    free(visibility->points.items);
    free(visibility);
}

static void work_out(Job *job, int32_t worker)
{
    (void)worker;
    Viewpoint *point = (Viewpoint *)job;
    const double start_s = clock_now_s();
    point->seen = viewpoint_look(point->visibility->manifest, &point->station, point->outlook);
    free(point->outlook);
    crew_charge(point->visibility->crew, STAGE_PLAN, start_s);
}

static void worked_out(Job *job)
{
    Viewpoint *point = (Viewpoint *)job;
    point->ready = true;
    point->visibility->knows_more = --point->visibility->working == 0;
}

static Station nearest_station(const Catalogue *catalogue, const Camera *camera, const Look *look,
                               double *spacing)
{
    const Grid *grid = &catalogue->manifest->grid;
    const GridPoint below = grid_locate(grid, camera->axes.up), near = grid_nearest(grid, below);
    Vec3 across, down;
    grid_steps(grid, grid_centre(grid), &across, &down);
    double range_m[2];
    bounds_heights(catalogue, 0, (Rect){floor_i32(near.x), floor_i32(near.y), 1, 1}, range_m);
    const double cell_m = vec3_length(across),
                 above_m = camera->height_m - range_m[0] * look->exaggeration;
    *spacing = exp2(floor(log2(fmax(SPACING_SHARE * above_m / cell_m, CLOSEST_SAMPLES))));
    const double step_m =
        *spacing * cell_m / 2; // upwards, since a higher eye sees all that a lower one does
    return (Station){round(below.x / *spacing) * *spacing, round(below.y / *spacing) * *spacing,
                     ceil(camera->height_m / step_m) * step_m, look->exaggeration,
                     SLACK_BOUNDS * acuity_slope(camera->lens, look->tolerance)};
}

static Viewpoint *find_cached(const Visibility *visibility, const Station *station)
{
    for (size_t i = 0; i < visibility->points.count; i++) {
        const Station *own = &visibility->points.items[i]->station;
        if (own->x == station->x && own->y == station->y && own->height_m == station->height_m &&
            own->exaggeration == station->exaggeration && own->slack == station->slack)
            return visibility->points.items[i];
    }
    return NULL;
}

static Viewpoint *begin_viewpoint(Visibility *visibility, const Catalogue *catalogue,
                                  const Station *station)
{
    Outlook *outlook = NEW(Outlook, 1);
    if (!outlook_gather(catalogue, station, outlook) &&
        catalogue->expects_more(catalogue->context)) {
        free(outlook);
        return NULL;
    }
    Viewpoint *point = NEW(Viewpoint, 1);
    *point = (Viewpoint){.job = {.run = work_out, .finish = worked_out},
                         .visibility = visibility,
                         .station = *station,
                         .outlook = outlook};
    LIST_PUSH(visibility->points, point);
    visibility->working++;
    pool_submit(visibility->crew->workers, &point->job, true);
    return point;
}

static int newest_first(const void *left, const void *right)
{
    const Viewpoint *a = *(Viewpoint *const *)left, *b = *(Viewpoint *const *)right;
    return (a->used_in < b->used_in) - (a->used_in > b->used_in);
}

static void trim(Visibility *visibility)
{
    if (visibility->points.count <= CACHED_POINTS || visibility->working)
        return;
    for (size_t i = 0; i < visibility->points.count; i++)
        for (int32_t held = 0; held < visibility->vista.count; held++)
            if (visibility->vista.points[held] == &visibility->points.items[i]->seen)
                visibility->points.items[i]->used_in = visibility->round;
    qsort(visibility->points.items, visibility->points.count, sizeof(Viewpoint *), newest_first);
    while (visibility->points.count > CACHED_POINTS)
        viewpoint_free(visibility->points.items[--visibility->points.count]);
}

const Vista *visibility_update(Visibility *visibility, const Catalogue *catalogue,
                               const Sight *sight)
{
    visibility->knows_more = false;
    // Ground under a skyline can be seen through a void.
    if (!sight->look.occlusion || visibility->manifest->layers[LAYER_HEIGHT_MASK].present) {
        visibility->vista = (Vista){0};
        return &visibility->vista;
    }
    trim(visibility);
    visibility->round++;
    const bool idle =
        visibility->working == 0; // or a fast flight would queue points that it has passed
    Vista vista = {.limited = true};
    for (int32_t ahead = sight->moving; ahead >= 0; ahead--) {
        vista.centre = nearest_station(catalogue, ahead ? &sight->ahead : &sight->now, &sight->look,
                                       &vista.spacing);
        for (int32_t i = 0; i < 9; i++) {
            Station station = vista.centre;
            const int32_t column = i % 3 - 1, row = i / 3 - 1;
            station.x += column * vista.spacing;
            station.y += row * vista.spacing;
            Viewpoint *point = find_cached(visibility, &station);
            if (!point && idle)
                point = begin_viewpoint(visibility, catalogue, &station);
            if (point)
                point->used_in = visibility->round;
            if (point && point->ready)
                vista.points[vista.count++] = &point->seen;
            else
                vista.stale = vista.stale || !ahead;
        }
    }
    if (vista.stale)
        visibility->vista.stale = true;
    else
        visibility->vista = vista;
    return &visibility->vista;
}

bool visibility_knows_more(const Visibility *visibility)
{
    return visibility->knows_more;
}

bool vista_sees(const Vista *vista, const Manifest *manifest, Rect samples)
{
    for (int32_t i = 0; i < vista->count; i++)
        if (viewpoint_sees(manifest, vista->points[i], samples))
            return true;
    return !vista->limited;
}

bool vista_holds_for(const Vista *vista, const Manifest *manifest, const Camera *camera)
{
    const GridPoint below = grid_locate(&manifest->grid, camera->axes.up);
    return vista->count > 0 && camera->height_m <= vista->centre.height_m &&
           fmax(fabs(below.x - vista->centre.x), fabs(below.y - vista->centre.y)) <= vista->spacing;
}
