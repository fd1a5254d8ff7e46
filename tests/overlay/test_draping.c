// Overlays on ground that is loading and fading under a moving camera.
#include "support/support.h"

#include "overlay/buildings.h"
#include "overlay/drape.h"
#include "overlay/map_lines.h"

enum { SIDE = 1500, HOUSES = 12 };
#define HOUSE_M 40.0f
#define EXAGGERATION 2.0

static float crags(int32_t x, int32_t y)
{
    return (float)(900 + 400 * sin(x / 70.0) * cos(y / 55.0) + 25 * sin(x / 5.0) * sin(y / 7.0));
}

static LatLon place_of(const Grid *grid, double x, double y)
{
    return lat_lon_of(grid_up(grid, (GridPoint){x, y}));
}

// A line across the view, and a row of houses that are points to the ground's own scale.
static MapLayer make_layer(const Grid *grid)
{
    MapLayer layer = {0};
    FeatureSet *set = &layer.set;
    LIST_PUSH(set->features, (Feature){.paths = {0, 1}, .kind = FEATURE_LINE});
    LIST_PUSH(set->paths, (Slice){0, 2});
    LIST_PUSH(set->vertices, place_of(grid, 500, 400));
    LIST_PUSH(set->vertices, place_of(grid, 1000, 500));
    for (uint32_t i = 0; i < HOUSES; i++) {
        const uint32_t first = (uint32_t)set->vertices.count;
        LIST_PUSH(set->features, (Feature){.paths = {i + 1, 1},
                                           .fills = {i, 1},
                                           .height_m = HOUSE_M,
                                           .kind = FEATURE_BUILDING});
        LIST_PUSH(set->paths, (Slice){first, 4});
        LIST_PUSH(set->fills, (Fill){{3 * i, 3}, 0});
        for (uint32_t corner = 0; corner < 4; corner++)
            LIST_PUSH(set->vertices, place_of(grid, 620 + 23 * i + (corner == 2) * 0.01,
                                              600 + (corner == 1) * 0.01));
        for (uint32_t corner = 0; corner < 3; corner++)
            LIST_PUSH(set->corners, first + corner);
    }
    Error error;
    assert_true(map_layer_lay(&layer, grid, &error));
    return layer;
}

static double over_ground_m(const Ground *ground, Vec3 position)
{
    double height_m;
    const Vec3 up = body_locate(ground->info->grid.body, position, &height_m);
    return height_m / ground->exaggeration -
           ground_height_m(ground, grid_locate(&ground->info->grid, up));
}

// Returns how many roofs' and walls' tops there were.
static int32_t check_buildings(const FakeBackend *fake, const Frame *frame, const DrawList *list)
{
    int32_t tops = 0;
    for (const MeshDraw *draw = list->meshes.items + frame->parts.count;
         draw < list->meshes.items + list->meshes.count; draw++) {
        const MeshData *mesh = map_pointer(&fake->meshes, draw->mesh);
        assert_true(map_has(&fake->textures, draw->from) && map_has(&fake->textures, draw->to));
        for (uint32_t i = 0; i < draw->index_count; i++) {
            const Vertex *vertex = &mesh->vertices[mesh->indices[draw->first_index + i]];
            const Vec3 from = vec3_load(vertex->from), way = vec3_sub(vec3_load(vertex->to), from);
            const double over_m = over_ground_m(
                &frame->ground, vec3_add(draw->origin, vec3_along(from, way, draw->fade)));
            if (over_m > -1) {
                assert_near(over_m, HOUSE_M, 0.2);
                tops++;
            }
        }
    }
    return tops;
}

static void check_line(const Frame *frame, const DrawList *list, double nearer)
{
    const Camera *camera = &list->camera;
    // The first and third corners of each leg lie to either side of its start.
    for (const ShapeVertex *leg = list->shapes.vertices.items;
         leg && leg < list->shapes.vertices.items + list->shapes.vertices.count; leg += 6) {
        const Vec3 seen =
                       vec3_scale(vec3_add(vec3_load(leg[0].place), vec3_load(leg[2].place)), 0.5),
                   ray = camera_ray(camera, seen.x, seen.y);
        const double range_m = seen.z / nearer / vec3_dot(ray, camera->forward);
        assert_near(over_ground_m(&frame->ground, vec3_along(camera->eye, ray, range_m)), 0,
                    1.5 * range_m * 2 * camera->tan_x / camera->lens.width);
    }
}

static void lines_and_buildings_follow_the_ground_through_fades(void **state)
{
    (void)state;
    Engine *engine =
        engine_adopt(sample_open((Sample){SIDE, SIDE, .height_at = crags, .colour_at = speckles}),
                     &(StreamerOptions){0});
    const Grid *grid = &engine_info(engine)->grid;
    MapLayer layer = make_layer(grid);
    FakeBackend fake;
    fake_backend_init(&fake);
    engine_use_backend(engine, &fake.backend);
    engine_add_overlay(engine, buildings_create(&layer, grid));
    engine_add_overlay(engine, map_lines_create((MapSheet){&layer, 0}, grid));
    ViewSettings settings = plain_settings();
    settings.exaggeration = EXAGGERATION;
    int32_t tops_in_fades = 0;
    size_t legs_in_fades = 0;
    double now_s = 0;
    for (int32_t stop = 0; stop < 3; stop++) {
        settings.tolerance = 16 >> 2 * stop;
        engine_aim(engine, pose_over(engine_source(engine), 750, 900, 3000, 0, -55),
                   (Lens){800, 600, 60}, &settings);
        for (bool settled = false; !settled; engine_wait(engine, 0.002)) {
            const Frame *frame = engine_step(engine, now_s += 0.05);
            const DrawList *list = engine_compose(engine, &(DrawStyle){0});
            const int32_t tops = check_buildings(&fake, frame, list);
            check_line(frame, list, 0.99);
            tops_in_fades += frame->ground.from ? tops : 0;
            legs_in_fades += frame->ground.from ? list->shapes.vertices.count / 6 : 0;
            settled = frame->settled;
        }
    }
    assert_true(tops_in_fades > 100 && legs_in_fades > 100);
    engine_close(engine);
    fake_backend_free(&fake);
    map_layer_free(&layer);
}

static bool is_in_sight(const Ground *ground, const Camera *camera, Vec3 position)
{
    for (int32_t step = 1; step < 150; step++)
        if (over_ground_m(ground,
                          vec3_along(position, vec3_sub(camera->eye, position), step / 150.0)) < 0)
            return false;
    return true;
}

static void ridges_hide_much_and_nothing_that_can_be_seen(void **state)
{
    (void)state;
    Engine *engine = engine_adopt(sample_open((Sample){SIDE, SIDE, .height_at = crags}),
                                  &(StreamerOptions){.settled_only = true});
    const Grid *grid = &engine_info(engine)->grid;
    const ViewSettings settings = plain_settings();
    FakeBackend fake;
    fake_backend_init(&fake);
    engine_use_backend(engine, &fake.backend);
    static Ridges ridges;
    int32_t hidden = 0, unseen = 0;
    for (uint64_t seed = 0, view = 0; view < 3; view++) {
        engine_aim(engine,
                   pose_over(engine_source(engine), 700, 760, 1100 + 150.0 * (double)view,
                             130.0 * (double)view, -8),
                   (Lens){1280, 720, 60}, &settings);
        const Ground *ground = &engine_settle(engine)->ground;
        const Camera *camera = engine_camera(engine);
        const Frustum frustum = camera_frustum(camera, 0);
        ridges_survey(&ridges, ground, camera);
        for (int32_t i = 0; i < 1000; i++) {
            const GridPoint point = {(SIDE - 1) * random_next(&seed),
                                     (SIDE - 1) * random_next(&seed)};
            const Vec3 position = grid_position(grid, point, ground_height_m(ground, point) + 5);
            if (!frustum_sees_sphere(&frustum, position, 0))
                continue;
            const bool seen = is_in_sight(ground, camera, position),
                       hides = ridges_hide(&ridges, position, 0);
            assert_false(seen && hides);
            hidden += hides;
            unseen += !seen;
        }
    }
    assert_at_most(0.5 * unseen + 50, hidden);
    engine_close(engine);
    fake_backend_free(&fake);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_and_buildings_follow_the_ground_through_fades),
        cmocka_unit_test(ridges_hide_much_and_nothing_that_can_be_seen)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
