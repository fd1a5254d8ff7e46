#include "features/map_layer.h"

#include "base/jobs.h"
#include "base/numbers.h"

enum { VERTICES_PER_JOB = 8192 };
// Walls go on this far under the lowest corner, for ground that dips between corners or is drawn
// more coarsely than it is known.
#define FOUNDATION_M 3.0
// On a steep slope, the uphill wall still stands this far out of the ground.
#define LEAST_WALL_M 2.0

typedef struct {
    const MapLayer *layer;
    Locator locator;
} Laying;

static void locate_some(void *context, int32_t index, int32_t worker)
{
    (void)worker;
    const Laying *laying = context;
    const FeatureSet *set = &laying->layer->set;
    Locator locator = laying->locator;
    const size_t first = (size_t)index * VERTICES_PER_JOB;
    for (size_t i = first; i < min_size(first + VERTICES_PER_JOB, set->vertices.count); i++)
        laying->layer->sites[i] = locator_find(&locator, up_at(set->vertices.items[i]));
}

// A line may cross the terrain, or an area cover it, with no vertex on it.
static bool reaches_terrain(const MapLayer *layer, Locator *locator)
{
    const FeatureSet *set = &layer->set;
    for (size_t i = 0; i < set->vertices.count; i++)
        if (site_is_inside(locator->grid, layer->sites[i]))
            return true;
    for (const Feature *feature = set->features.items;
         feature < set->features.items + set->features.count; feature++) {
        const Slice vertices = feature_vertices(set, feature);
        double radius_m;
        const Site middle =
            sites_bound(locator, layer->sites + vertices.first, vertices.count, &radius_m);
        if (vec3_distance(middle.up, locator->centre) * locator->grid->body.radius_m < radius_m)
            return true;
    }
    return false;
}

bool map_layer_lay(MapLayer *layer, const Grid *grid, Error *error)
{
    const FeatureSet *set = &layer->set;
    Laying laying = {layer, locator_make(grid)};
    free(layer->sites);
    layer->sites = NEW(Site, set->vertices.count);
    parallel_for(processor_count(),
                 (int32_t)((set->vertices.count + VERTICES_PER_JOB - 1) / VERTICES_PER_JOB),
                 locate_some, &laying);
    if (set->vertices.count == 0 || reaches_terrain(layer, &laying.locator))
        return true;
    const LatLon first = set->vertices.items[0], centre = lat_lon_of(laying.locator.centre);
    const bool swapped =
        fabs(first.lon_deg) <= 90 &&
        site_is_inside(
            grid, locator_find(&laying.locator, up_at((LatLon){first.lon_deg, first.lat_deg})));
    return FAIL(error,
                "it lies wholly off the terrain: it starts at %.5f,%.5f, and the terrain's centre "
                "is at %.5f,%.5f%s",
                first.lat_deg, remainder(first.lon_deg, 360), centre.lat_deg, centre.lon_deg,
                swapped ? "; its latitudes and longitudes seem to be swapped" : "");
}

void map_layer_free(MapLayer *layer)
{
    feature_set_free(&layer->set);
    free(layer->sites);
    *layer = (MapLayer){0};
}

Slice feature_vertices(const FeatureSet *set, const Feature *feature)
{
    const Slice *first = &set->paths.items[feature->paths.first],
                *last = first + feature->paths.count - 1;
    return (Slice){first->first, last->first + last->count - first->first};
}

Site sites_bound(Locator *locator, const Site *sites, size_t count, double *radius_m)
{
    // Half way between the ends of a long chord.
    const Site *ends[2] = {sites, sites};
    for (int32_t end = 0; end < 2; end++) {
        const Vec3 from = ends[1 - end]->up;
        double longest = -1;
        for (const Site *site = sites; site < sites + count; site++) {
            const Vec3 chord = vec3_sub(site->up, from);
            if (vec3_dot(chord, chord) > longest) {
                longest = vec3_dot(chord, chord);
                ends[end] = site;
            }
        }
    }
    const Site middle = site_between(locator, *ends[0], *ends[1], 0.5);
    double furthest = 0;
    for (const Site *site = sites; site < sites + count; site++)
        furthest = fmax(furthest, vec3_distance(site->up, middle.up));
    *radius_m = 1.01 * furthest * locator->grid->body.radius_m;
    return middle;
}

BuildingHeights building_heights(const Feature *building, const double *ground_m, size_t count)
{
    double lowest_m = NAN, highest_m = NAN;
    for (size_t i = 0; i < count; i++) {
        lowest_m = fmin(lowest_m, ground_m[i]);
        highest_m = fmax(highest_m, ground_m[i]);
    }
    return (BuildingHeights){lowest_m - FOUNDATION_M - 0.25 * (highest_m - lowest_m),
                             fmax((lowest_m + highest_m) / 2 + building->height_m,
                                  highest_m + fmin(building->height_m, LEAST_WALL_M))};
}
