#include "export/model_buildings.h"

#include "base/plane.h"

// Each is drawn this share of its size smaller, so that neighbours share no edge, which would have
// four faces.
#define INSET 1e-3

typedef struct {
    Model *model;
    const MapLayer *layer;
    const ModelGround *ground;
    double shift[3]; // by which a print has been moved
    double floor;    // the lowest z that is inside the model
    bool turned;     // seen from above, the model is the ground's mirror image
} Plot;

static GridPoint sample_of(const ModelGround *ground, Site site)
{
    return (GridPoint){(site.point.x - ground->first.x) / ground->step,
                       (site.point.y - ground->first.y) / ground->step};
}

static ModelVertex vertex_at(const Plot *self, GridPoint p, double height_m)
{
    const Placement *placement = &self->ground->placement;
    const double position[3] = {placement->across * p.x + placement->shear * p.y,
                                placement->down * p.y + placement->top,
                                height_m * placement->exaggeration};
    ModelVertex vertex = {.place = {(int32_t)p.x, (int32_t)p.y},
                          .within = {(float)(p.x - trunc(p.x)), (float)(p.y - trunc(p.y))}};
    for (int32_t axis = 0; axis < 3; axis++)
        vertex.position[axis] = (float)(position[axis] * self->ground->scale + self->shift[axis]);
    return vertex;
}

// NaN beyond the heights, or over a void.
static double height_at(const Heights *heights, GridPoint p)
{
    if (!(p.x >= 0 && p.y >= 0 && p.x <= heights->width - 1 && p.y <= heights->height - 1) ||
        (heights->voids &&
         heights->voids[at((int32_t)lround(p.x), (int32_t)lround(p.y), heights->width)]))
        return NAN;
    return plane_sample(heights->metres, (Rect){0, 0, heights->width, heights->height}, p.x, p.y);
}

static void add_triangle(const Plot *self, uint32_t a, uint32_t b, uint32_t c)
{
    LIST_PUSH(self->model->indices, a);
    LIST_PUSH(self->model->indices, self->turned ? c : b);
    LIST_PUSH(self->model->indices, self->turned ? b : c);
}

// Of the outside, whose last vertex repeats its first. False if part of it has no ground.
static bool measure(const Plot *self, const Feature *feature, BuildingHeights *heights,
                    GridPoint *middle)
{
    const Slice outside = self->layer->set.paths.items[feature->paths.first];
    const uint32_t count = outside.count - 1;
    double *ground_m = NEW(double, count), sum_m = 0;
    *middle = (GridPoint){0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const GridPoint p = sample_of(self->ground, self->layer->sites[outside.first + i]);
        sum_m += ground_m[i] = height_at(self->ground->heights, p);
        *middle = (GridPoint){middle->x + p.x / count, middle->y + p.y / count};
    }
    *heights = building_heights(feature, ground_m, count);
    free(ground_m);
    return !isnan(sum_m);
}

static bool add_building(const Plot *self, const Feature *feature)
{
    const FeatureSet *set = &self->layer->set;
    const Slice vertices = feature_vertices(set, feature),
                roof = set->fills.items[feature->fills.first].corners;
    BuildingHeights heights;
    GridPoint middle;
    if (!measure(self, feature, &heights, &middle))
        return false;
    uint32_t *tops = NEW_ZEROED(uint32_t, vertices.count); // each foot follows its top
    for (const Slice *path = set->paths.items + feature->paths.first;
         path < set->paths.items + feature->paths.first + feature->paths.count; path++) {
        uint32_t *own = tops + (path->first - vertices.first);
        for (uint32_t i = 0; i + 1 < path->count; i++) {
            const GridPoint p = sample_of(self->ground, self->layer->sites[path->first + i]),
                            inset = {mix(p.x, middle.x, INSET), mix(p.y, middle.y, INSET)};
            ModelVertex foot = vertex_at(self, inset, heights.foot_m - self->ground->error_m);
            foot.position[2] = max_f32(foot.position[2], (float)self->floor);
            own[i] = (uint32_t)self->model->vertices.count;
            LIST_PUSH(self->model->vertices, vertex_at(self, inset, heights.roof_m));
            LIST_PUSH(self->model->vertices, foot);
        }
        own[path->count - 1] = own[0];
        for (uint32_t i = 0; i + 1 < path->count; i++) {
            add_triangle(self, own[i] + 1, own[i + 1] + 1, own[i + 1]);
            add_triangle(self, own[i] + 1, own[i + 1], own[i]);
        }
    }
    for (const uint32_t *c = set->corners.items + roof.first;
         c < set->corners.items + roof.first + roof.count; c += 3) {
        const uint32_t top[3] = {tops[c[0] - vertices.first], tops[c[1] - vertices.first],
                                 tops[c[2] - vertices.first]};
        add_triangle(self, top[0], top[1], top[2]);
        add_triangle(self, top[2] + 1, top[1] + 1, top[0] + 1);
    }
    free(tops);
    return true;
}

size_t model_add_buildings(Model *model, const MapLayer *layer, const ModelGround *ground)
{
    Plot self = {model, layer, ground, .floor = ground->solid ? INFINITY : -INFINITY};
    const ModelVertex known = model->vertices.items[0],
                      unmoved = vertex_at(&self, (GridPoint){known.place.x, known.place.y},
                                          heights_at(ground->heights, known.place));
    for (int32_t axis = 0; axis < 3; axis++)
        self.shift[axis] = (double)known.position[axis] - unmoved.position[axis];
    for (size_t i = 0; i < model->vertices.count; i++)
        self.floor = fmin(self.floor, model->vertices.items[i].position[2]);
    Vec3 across, down;
    grid_steps(ground->grid, grid_centre(ground->grid), &across, &down);
    self.turned =
        vec3_dot(vec3_cross(across, down), grid_up(ground->grid, grid_centre(ground->grid))) *
            ground->placement.across * ground->placement.down <
        0;
    size_t count = 0;
    for (size_t i = 0; i < layer->set.features.count; i++)
        if (layer->set.features.items[i].kind == FEATURE_BUILDING &&
            add_building(&self, &layer->set.features.items[i]))
            count++;
    return count;
}
