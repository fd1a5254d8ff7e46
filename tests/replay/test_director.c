// Films of random tracks over steep ground, judged against the terrain's own formula.
#include "support/support.h"

#include "replay/director.h"

enum { SIDE = 700, FPS = 30 };
#define CELL_M 20.0

static double crags_m(GridPoint point)
{
    return 1500 + 600 * sin(point.x / 37) * cos(point.y / 45) +
           220 * fabs(sin((point.x + 2 * point.y) / 29));
}

static float crags(int32_t x, int32_t y)
{
    return (float)crags_m((GridPoint){x, y});
}

static double ground_m(const Grid *grid, Vec3 up)
{
    const GridPoint point = grid_locate(grid, up);
    return site_is_inside(grid, (Site){up, point}) ? crags_m(point) : -INFINITY;
}

static void add_point(Track *track, const Grid *grid, GridPoint point, double altitude_m,
                      double time_s)
{
    const TrackPoint added = {lat_lon_of(grid_up(grid, point)), altitude_m, time_s,
                              track->points.count == 0};
    LIST_PUSH(track->points, added);
}

// It wanders, with hairpins, and may leave the terrain. A flight circles and has another datum.
static Track wander(const Grid *grid, uint64_t seed, bool airborne)
{
    enum { COUNT = 2500 };
    Track track = {.airborne = airborne};
    GridPoint point = {200 + 300 * random_next(&seed), 200 + 300 * random_next(&seed)};
    double heading = 7 * random_next(&seed);
    for (int32_t i = 0; i < COUNT; i++) {
        const bool twisting = i / 300 % 2;
        heading += 0.12 * (random_next(&seed) - 0.5);
        const double way = heading + (!twisting ? 0 : airborne ? 0.3 * i : i / 15 % 2 * 2.8 - 1.4);
        point = (GridPoint){point.x + 0.3 * cos(way), point.y + 0.3 * sin(way)};
        const double above_m = airborne ? 500 * sin(PI * i / (COUNT - 1)) + 70 : 0;
        add_point(&track, grid, point, crags_m(point) + above_m, i);
    }
    return track;
}

static bool is_hidden(const Grid *grid, const Camera *camera, Vec3 position, double exaggeration)
{
    for (int32_t step = 6; step <= 300; step++) {
        double height_m;
        const Vec3 up = body_locate(
            grid->body, vec3_along(position, vec3_sub(camera->eye, position), step / 300.0),
            &height_m);
        if (height_m < ground_m(grid, up) * exaggeration)
            return true;
    }
    return false;
}

static void check_film(const Replay *replay, const Framing *framing, double duration_s)
{
    const Grid *grid = replay->relief.grid;
    const Timeline timeline = timeline_make(replay, duration_s, true);
    const Flight flight = director_flight(replay, &timeline, framing);
    Locator locator = locator_make(grid);
    assert_true(duration_s > 0 || (timeline.duration_s >= 20 && timeline.duration_s <= 90));
    Camera last = {0};
    double lost = 0, judged = 0;
    for (int32_t frame = 0; frame < timeline.duration_s * FPS; frame++) {
        const double time_s = (double)frame / FPS, progress = timeline_progress(&timeline, time_s);
        const Camera camera = camera_make(grid->body, flight_pose(&flight, time_s), framing->lens,
                                          framing->exaggeration);
        assert_at_most(ground_m(grid, camera.axes.up) + 20, camera.pose.altitude_m);
        if (frame > 0)
            assert_at_most(degrees(fmax(vec3_distance(camera.forward, last.forward),
                                        vec3_distance(camera.right, last.right))) *
                               FPS,
                           26);
        last = camera;
        for (size_t p = 0; p < replay->players.count && frame % 4 == 0; p++) {
            const Route *route = &replay->players.items[p].route;
            const double place = replay_place(replay, p, progress);
            const Site site = route_site(route, &locator, place);
            assert_true(isfinite(ground_m(grid, site.up)));
            const double height_m =
                fmax(ground_m(grid, site.up),
                     route->airborne ? route_reading(route, place).altitude_m : 0);
            const Vec3 position =
                           body_position(grid->body, site.up, height_m * framing->exaggeration),
                       seen = camera_project(&camera, position);
            const bool framed = seen.z > 0 && fabs(seen.x / framing->lens.width - 0.5) < 0.48 &&
                                fabs(seen.y / framing->lens.height - 0.45) < 0.4;
            judged++;
            lost += replay_is_under_way(replay, p, progress) &&
                    (!framed || is_hidden(grid, &camera, position, framing->exaggeration));
        }
    }
    assert_at_most(lost / judged, 0.02);
    free(flight.items);
}

static Replay replay_of(const Track *tracks, size_t count, const Source *source)
{
    Replay replay;
    size_t culprit;
    Error error;
    assert_true(replay_make(tracks, count, source, ALTITUDE_AUTO, &replay, &culprit, &error));
    return replay;
}

static void the_camera_is_calm_and_sees_the_markers(void **state)
{
    const Source *source = *state;
    for (uint64_t seed = 0; seed < 12; seed++) {
        Track tracks[2] = {wander(&source->info->grid, 9999 * seed, seed % 3 == 1),
                           wander(&source->info->grid, 77 + 5555 * seed, false)};
        Replay replay = replay_of(tracks, seed % 5 == 4 ? 2 : 1, source);
        const Framing framing = {seed % 2 ? (Lens){720, 1280, 60} : (Lens){1280, 720, 60},
                                 seed % 4 == 3 ? 2 : 1,
                                 {0.07, 0.15, 0.93, 0.8}};
        check_film(&replay, &framing, seed == 6 ? 5 : 0);
        replay_free(&replay);
        track_free(&tracks[0]);
        track_free(&tracks[1]);
    }
}

static Track straight(const Grid *grid, GridPoint from, GridPoint to, double start_s, double end_s)
{
    Track track = {0};
    for (int32_t i = 0; i <= 100; i++)
        add_point(&track, grid,
                  (GridPoint){mix(from.x, to.x, i / 100.0), mix(from.y, to.y, i / 100.0)}, NAN,
                  mix(start_s, end_s, i / 100.0));
    return track;
}

static double share_at(const Replay *replay, size_t player, double progress)
{
    const Route *route = &replay->players.items[player].route;
    return route_reading(route, replay_place(replay, player, progress)).along_m /
           route->readings[route->count - 1].along_m;
}

static void tracks_play_together_by_their_times(void **state)
{
    const Source *source = *state;
    const Grid *grid = &source->info->grid;
    // The second starts half way through the first; a day later from the same spot, it is a race.
    const struct {
        double start_s, start_x, share;
    } cases[] = {{500, 300, 0.25}, {86400, 100, 0.75}, {86400, 300, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Track tracks[2] = {straight(grid, (GridPoint){100, 100}, (GridPoint){100, 500}, 0, 1000),
                           straight(grid, (GridPoint){cases[i].start_x, 100}, (GridPoint){300, 500},
                                    cases[i].start_s, cases[i].start_s + 1000)};
        Replay replay = replay_of(tracks, 2, source);
        const double progress =
            replay_progress(&replay, 0, 0.75 * (double)(replay.players.items[0].route.count - 1));
        assert_near(share_at(&replay, 0, progress), 0.75, 0.01);
        assert_near(share_at(&replay, 1, progress), cases[i].share, 0.01);
        assert_at_most(0.3, progress); // the night between takes no time
        replay_free(&replay);
        track_free(&tracks[0]);
        track_free(&tracks[1]);
    }
}

static void no_time_is_spent_beyond_the_terrain(void **state)
{
    const Source *source = *state;
    Track track =
        straight(&source->info->grid, (GridPoint){-4000, 300}, (GridPoint){6000, 300}, NAN, NAN);
    Replay replay = replay_of(&track, 1, source);
    for (int32_t i = 0; i <= 4; i++)
        assert_near(10000 * share_at(&replay, 0, i / 4.0) - 4000, i * SIDE / 4.0, 6);
    replay_free(&replay);
    track_free(&track);
}

static void a_flight_is_aligned_at_both_ends(void **state)
{
    const Source *source = *state;
    const Grid *grid = &source->info->grid;
    Track track = {0};
    for (int32_t i = 0; i <= 400; i++)
        add_point(&track, grid, (GridPoint){100 + i, 300},
                  crags(100 + i, 300) + 900 * sin(PI * i / 400) + mix(-40, 90, i / 400.0), i);
    Replay replay = replay_of(&track, 1, source);
    const Route *route = &replay.players.items[0].route;
    assert_true(route->airborne);
    for (int32_t i = 0; i <= 2; i++)
        assert_near(route_reading(route, (double)(route->count - 1) * i / 2).altitude_m,
                    crags(100 + 200 * i, 300) + i % 2 * 900, 2);
    replay_free(&replay);
    track_free(&track);
}

static int open_terrain(void **state)
{
    *state =
        sample_open((Sample){.width = SIDE, .height = SIDE, .cell_m = CELL_M, .height_at = crags});
    return 0;
}

static int close_terrain(void **state)
{
    source_close(*state);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_camera_is_calm_and_sees_the_markers),
                                       cmocka_unit_test(tracks_play_together_by_their_times),
                                       cmocka_unit_test(no_time_is_spent_beyond_the_terrain),
                                       cmocka_unit_test(a_flight_is_aligned_at_both_ends)};
    return cmocka_run_group_tests(tests, open_terrain, close_terrain);
}
