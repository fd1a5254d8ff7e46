#include "stream/viewshed_cache.h"

// Enough for the lattice round a camera that circles.
enum { CACHED_POINTS = 96 };

typedef struct {
    Job job;
    ViewshedCache *viewsheds;
    Viewpoint viewpoint;
    NearbyFacts *nearby; // while it is being worked out
    Viewshed seen;
    bool ready;
    uint64_t used_in;
} CachedViewshed;

struct ViewshedCache {
    const TerrainInfo *info;
    Workers *workers;
    LIST(CachedViewshed *) points;
    OcclusionView occlusion;
    uint64_t round;
    int32_t working;
    bool knows_more;
};

ViewshedCache *viewshed_cache_create(const TerrainInfo *info, Workers *workers)
{
    ViewshedCache *viewsheds = NEW(ViewshedCache, 1);
    *viewsheds = (ViewshedCache){.info = info, .workers = workers, .occlusion.limited = true};
    return viewsheds;
}

static void viewshed_free(CachedViewshed *point)
{
    free(point->seen.items);
    free(point);
}

void viewshed_cache_destroy(ViewshedCache *viewsheds)
{
    for (size_t i = 0; i < viewsheds->points.count; i++)
        viewshed_free(viewsheds->points.items[i]);
    free(viewsheds->points.items);
    free(viewsheds);
}

static void work_out(Job *job, int32_t worker)
{
    (void)worker;
    CachedViewshed *point = (CachedViewshed *)job;
    const double start_s = clock_now_s();
    point->seen = viewshed_compute(point->viewsheds->info, &point->viewpoint, point->nearby);
    free(point->nearby);
    workers_charge(point->viewsheds->workers, STAGE_PLAN, start_s);
}

static void worked_out(Job *job)
{
    CachedViewshed *point = (CachedViewshed *)job;
    point->ready = true;
    point->viewsheds->knows_more = --point->viewsheds->working == 0;
}

static CachedViewshed *find_cached(const ViewshedCache *viewsheds, const Viewpoint *viewpoint)
{
    for (size_t i = 0; i < viewsheds->points.count; i++) {
        const Viewpoint *own = &viewsheds->points.items[i]->viewpoint;
        if (own->x == viewpoint->x && own->y == viewpoint->y &&
            own->height_m == viewpoint->height_m && own->spacing == viewpoint->spacing &&
            own->exaggeration == viewpoint->exaggeration && own->slack == viewpoint->slack)
            return viewsheds->points.items[i];
    }
    return NULL;
}

static CachedViewshed *begin_viewshed(ViewshedCache *viewsheds, const TerrainIndex *index,
                                      const Viewpoint *viewpoint)
{
    NearbyFacts *nearby = NEW(NearbyFacts, 1);
    if (!nearby_facts_gather(index, viewpoint, nearby)) {
        free(nearby);
        return NULL;
    }
    CachedViewshed *point = NEW(CachedViewshed, 1);
    *point = (CachedViewshed){.job = {.run = work_out, .finish = worked_out},
                              .viewsheds = viewsheds,
                              .viewpoint = *viewpoint,
                              .nearby = nearby};
    LIST_PUSH(viewsheds->points, point);
    viewsheds->working++;
    pool_submit(viewsheds->workers->computers, &point->job, true);
    return point;
}

static int newest_first(const void *left, const void *right)
{
    const CachedViewshed *a = *(CachedViewshed *const *)left, *b = *(CachedViewshed *const *)right;
    return (a->used_in < b->used_in) - (a->used_in > b->used_in);
}

static void trim(ViewshedCache *viewsheds)
{
    if (viewsheds->points.count <= CACHED_POINTS || viewsheds->working)
        return;
    for (size_t i = 0; i < viewsheds->points.count; i++)
        for (int32_t held = 0; held < viewsheds->occlusion.count; held++)
            if (viewsheds->occlusion.points[held] == &viewsheds->points.items[i]->seen)
                viewsheds->points.items[i]->used_in = viewsheds->round;
    qsort(viewsheds->points.items, viewsheds->points.count, sizeof(CachedViewshed *), newest_first);
    while (viewsheds->points.count > CACHED_POINTS)
        viewshed_free(viewsheds->points.items[--viewsheds->points.count]);
}

const OcclusionView *viewshed_cache_update(ViewshedCache *viewsheds, const TerrainIndex *index,
                                           const View *view)
{
    viewsheds->knows_more = false;
    if (!view->settings.occlusion) {
        viewsheds->occlusion = (OcclusionView){0};
        return &viewsheds->occlusion;
    }
    trim(viewsheds);
    viewsheds->round++;
    const bool idle =
        viewsheds->working == 0; // or a fast flight would queue points that it has passed
    OcclusionView occlusion = {.limited = true};
    for (int32_t pass = view->moving ? 0 : 1; pass < 2; pass++) {
        const bool ahead = pass == 0;
        occlusion.centre =
            nearest_viewpoint(index, ahead ? &view->ahead : &view->now, &view->settings);
        for (int32_t i = 0; i < 9; i++) {
            Viewpoint viewpoint = occlusion.centre;
            const int32_t column = i % 3 - 1, row = i / 3 - 1;
            viewpoint.x += column * viewpoint.spacing;
            viewpoint.y += row * viewpoint.spacing;
            CachedViewshed *point = find_cached(viewsheds, &viewpoint);
            if (!point && idle)
                point = begin_viewshed(viewsheds, index, &viewpoint);
            if (point)
                point->used_in = viewsheds->round;
            if (point && point->ready)
                occlusion.points[occlusion.count++] = &point->seen;
            else
                occlusion.stale = occlusion.stale || !ahead;
        }
    }
    if (occlusion.stale)
        viewsheds->occlusion.stale = true;
    else
        viewsheds->occlusion = occlusion;
    return &viewsheds->occlusion;
}

bool viewshed_cache_knows_more(const ViewshedCache *viewsheds)
{
    return viewsheds->knows_more;
}
