#include "support/support.h"

#include "geo/flight.h"

static void acuity_gives_the_papers_example(void **state)
{
    (void)state;
    assert_near(2771.28 * acuity_slope((Lens){320, 240, 60}, 1), 9.07, 0.005);
    assert_near(acuity_slope((Lens){8000, 4000, 60}, 2), 2 * tan(radians(1.0 / 60)),
                1e-15); // the eye's limit
}

static void the_earth_is_wgs84(void **state)
{
    (void)state;
    assert_near(body_position(WGS84, up_at((LatLon){90, 0}), 0).z, 6356752.314245, 1e-5);
    // The worked example in EPSG Guidance Note 7-2.
    const Vec3 position = body_position(
        WGS84, up_at((LatLon){53 + 48 / 60.0 + 33.82 / 3600, 2 + 7 / 60.0 + 46.38 / 3600}), 73);
    assert_at_most(vec3_distance(position, (Vec3){3771793.968, 140253.342, 5124304.349}), 0.002);
    for (uint64_t seed = 0, i = 0; i < 1000; i++) {
        const Vec3 up = up_at((LatLon){180 * random_next(&seed) - 90, 360 * random_next(&seed)});
        const double height_m = 1e5 * random_next(&seed) - 1e4;
        double found_m;
        assert_at_most(
            vec3_distance(body_locate(WGS84, body_position(WGS84, up, height_m), &found_m), up),
            1e-13);
        assert_near(found_m, height_m, 1e-6);
    }
}

static LatLon far_north(GridPoint point)
{
    return (LatLon){75 - 0.01 * point.y, 175 + 0.01 * point.x};
}

static void a_grid_in_degrees_is_followed_across_the_date_line(void **state)
{
    (void)state;
    static Grid grid = {.body = WGS84, .width = 1000, .height = 800, .order = 8};
    LatLon places[64];
    for (int32_t i = 0; i < 64; i++)
        places[i] = far_north(grid_lattice_point(&grid, i));
    grid_fit(&grid, places);
    for (uint64_t seed = 0, i = 0; i < 300; i++) {
        const GridPoint point = {999 * random_next(&seed), 799 * random_next(&seed)},
                        found = grid_locate(&grid, up_at(far_north(point)));
        assert_at_most(vec3_distance(grid_position(&grid, point, 0),
                                     body_position(WGS84, up_at(far_north(point)), 0)),
                       1e-3);
        assert_at_most(hypot(found.x - point.x, found.y - point.y), 1e-5);
    }
}

static bool parse(const char *text, Flight *flight, Error *error)
{
    char *copy = text_format("%s", text);
    *flight = (Flight){0};
    const bool ok = flight_parse(copy, NULL, flight, error);
    free(copy);
    return ok;
}

static void flights_pass_through_their_rows_and_turn_the_short_way(void **state)
{
    (void)state;
    Flight flight;
    Error error;
    assert_true(parse("time,lat,lon,alt,heading,pitch\n0,1,179.5,100,350,0\n1,2,-179.5,100,10,-"
                      "5\n4,2.5,-179,900,20,-9\n",
                      &flight, &error));
    for (size_t i = 0; i < flight.count; i++) {
        const Pose pose = flight_pose(&flight, flight.items[i].time_s);
        assert_true(pose_equal(&pose, &flight.items[i].pose));
    }
    const Pose between = flight_pose(&flight, 0.5);
    assert_near(remainder(between.heading_deg, 360), 0, 3);
    assert_near(between.place.lon_deg, 180, 0.2);
    assert_near(between.altitude_m, 100, 0); // no dip before the climb
    free(flight.items);
}

static void flights_read_the_same_however_they_were_saved(void **state)
{
    (void)state;
    const char *const forms[] = {"time,lat,lon,alt,heading,pitch\n0,45.5,6.25,1200,90,-10.5",
                                 "My "
                                 "flight\n\nPitch;HEADING;Altitude;Longitude;Latitude;Time\n;;;;;"
                                 "\n-10,5;90;1200;6,25;45,5;0\n\n",
                                 "\"time\", \"lat\", \"lon\", \"alt\", \"heading\", "
                                 "\"pitch\",note,\n0,\"45,5\", 6.25 ,1.2e3,+90,-10.5,\"a, b\",\n",
                                 "time\tlat\tlon\talt\theading\tpitch\n# "
                                 "start\n0\t45.5\t6.25\t1200\t90\t\xe2\x88\x92\x31\x30.5\n"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        Flight flight;
        Error error;
        assert_true(parse(forms[i], &flight, &error) && flight.count == 1);
        assert_true(pose_equal(&flight.items[0].pose, &(Pose){{45.5, 6.25}, 1200, 90, -10.5}));
        free(flight.items);
    }
}

static void bad_flights_say_what_and_where(void **state)
{
    (void)state;
#define HEADER "time,lat,lon,alt,heading,pitch\n"
    const char *const mistakes[][2] = {
        {"", "no header"},
        {HEADER, "no rows"},
        {"time,lat,lon,alt,heading\n", "no 'pitch' column"},
        {HEADER "0,45,5,6,25,1200,90,-10", "line 2: it has 8 values"},
        {HEADER "0,1,2,high,4,5", "not 'high'"},
        {HEADER "0,1,2,3,4,5\n0,1,2,3,4,5", "line 3: time must rise"},
        {HEADER "0,91,2,3,4,5", "lat must be"},
        {HEADER "0,1,2,3", "no value for heading"},
        {HEADER "0,1,2,\"1,200\",4,5\n", "'1,200' could"},
        {"time;lat;lon;alt;heading;pitch\n0;1,5;2,5;1.200;4;5\n", "'1.200' could"}};
    for (size_t i = 0; i < COUNT_OF(mistakes); i++) {
        Flight flight;
        Error error;
        assert_false(parse(mistakes[i][0], &flight, &error));
        assert_non_null(strstr(error.text, mistakes[i][1]));
        free(flight.items);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(acuity_gives_the_papers_example),
        cmocka_unit_test(the_earth_is_wgs84),
        cmocka_unit_test(a_grid_in_degrees_is_followed_across_the_date_line),
        cmocka_unit_test(flights_pass_through_their_rows_and_turn_the_short_way),
        cmocka_unit_test(flights_read_the_same_however_they_were_saved),
        cmocka_unit_test(bad_flights_say_what_and_where)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
