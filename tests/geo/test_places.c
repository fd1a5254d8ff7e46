// Coordinates as they are pasted, and the way from one view to another.
#include "support/support.h"

#include "geo/coordinates.h"
#include "geo/glide.h"

static void every_usual_form_gives_the_same_place(void **state)
{
    (void)state;
    const char *const forms[] = {"-33.5125,-70.25",
                                 " (−33.5125, −70.25)\r\n",
                                 "-33.5125 -70.25",
                                 "-33,5125; -70,25",
                                 "-33,5125 -70,25",
                                 "33.5125°S 70.25°W",
                                 "70.25 w, 33.5125 s",
                                 "S33.5125 W070.25",
                                 "33°30′45″S 70°15′00″W",
                                 "33°30'45\"S, 70°15'W",
                                 "S 33° 30.75' W 070° 15.00'",
                                 "-33 30 45 -70 15 0",
                                 "-33°30'45'' -70°15'",
                                 "geo:-33.5125,-70.25;u=35",
                                 "https://maps.example/place/x/@-33.5125,-70.25,14z/data=1",
                                 "https://maps.example/#map=12/-33.5125/-70.25&layers=C"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        LatLon place;
        if (!coordinates_parse(forms[i], &place))
            fail_msg("%s", forms[i]);
        assert_near(place.lat_deg, -33.5125, 1e-9);
        assert_near(place.lon_deg, -70.25, 1e-9);
    }
}

static void names_are_not_coordinates(void **state)
{
    (void)state;
    const char *const names[] = {"",       "K2",     "E 6",       "10 Downing Street",
                                 "74400",  "45.5",   "45 N 46 S", "45°61' 6°10'",
                                 "N1 9GU", "1, 2, 3"};
    LatLon place;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (coordinates_parse(names[i], &place))
            fail_msg("%s", names[i]);
}

static void a_glide_rises_over_the_far_way_and_never_jumps(void **state)
{
    (void)state;
    const Pose from = {{46, 179}, 3000, 350, -20}, to = {{-20, -150}, 500, 20, -35};
    const Glide glide = glide_plan(WGS84, from, to, 1);
    double highest_m = 0;
    Pose last = glide_pose(&glide, 0);
    assert_near(last.altitude_m, from.altitude_m, 1e-3);
    for (int32_t step = 1; step <= 1000; step++) {
        const Pose pose = glide_pose(&glide, step / 1000.0);
        assert_at_most(body_distance_m(WGS84, up_at(last.place), up_at(pose.place)),
                       0.1 * pose.altitude_m);
        assert_at_most(140, fabs(remainder(pose.place.lon_deg, 360))); // the short way round
        highest_m = fmax(highest_m, pose.altitude_m);
        last = pose;
    }
    assert_at_most(2e6, highest_m);
    assert_at_most(body_distance_m(WGS84, up_at(last.place), up_at(to.place)), 0.01);
    assert_near(last.altitude_m, to.altitude_m, 1e-3);
    assert_near(last.pitch_deg, to.pitch_deg, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_usual_form_gives_the_same_place),
        cmocka_unit_test(names_are_not_coordinates),
        cmocka_unit_test(a_glide_rises_over_the_far_way_and_never_jumps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
