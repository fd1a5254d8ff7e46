#include "lod/motion.h"

#include "base/numbers.h"

// Input arrives in bursts; a camera that rests for less than this is still moving.
#define REST_S 0.15
// Rates are averaged over a few frames.
#define SMOOTHING_S 0.1
// A turn seldom goes on for longer than it takes to cross half the view.
#define MOST_TURN_DEG 25.0

void motion_track(Motion *motion, const Pose *pose, double now_s)
{
    if (!motion->seen)
        *motion = (Motion){.seen = true, .pose = *pose, .moved_s = now_s};
    const Pose *last = &motion->pose;
    const double elapsed_s = now_s - motion->moved_s;
    if (pose_equal(last, pose)) {
        if (!motion->moving || elapsed_s > REST_S)
            *motion = (Motion){.seen = true, .pose = *pose, .moved_s = now_s};
        return;
    }
    const double changes[5] = {pose->place.lat_deg - last->place.lat_deg,
                               remainder(pose->place.lon_deg - last->place.lon_deg, 360),
                               pose->altitude_m - last->altitude_m,
                               remainder(pose->heading_deg - last->heading_deg, 360),
                               pose->pitch_deg - last->pitch_deg};
    for (int32_t i = 0; i < 5 && elapsed_s > 0; i++)
        motion->rates[i] =
            mix(changes[i] / elapsed_s, motion->rates[i], exp(-elapsed_s / SMOOTHING_S));
    motion->pose = *pose;
    motion->moved_s = now_s;
    motion->moving = true;
}

Pose motion_predict(const Motion *motion, Body body, double lead_s, double reach_m)
{
    const double *rates = motion->rates;
    Pose pose = motion->pose;
    const double ground_speed =
        body.radius_m * radians(hypot(rates[0], rates[1] * cos(radians(pose.place.lat_deg))));
    // A dive is taken only half way down, or it would ask for the finest levels from orbit.
    const double travel_s = fmin(lead_s, reach_m / (hypot(ground_speed, 2 * rates[2]) + 1e-9));
    pose.place.lat_deg = clamp(pose.place.lat_deg + rates[0] * travel_s, -90, 90);
    pose.place.lon_deg += rates[1] * travel_s;
    pose.altitude_m += rates[2] * travel_s;
    pose.heading_deg += clamp(rates[3] * lead_s, -MOST_TURN_DEG, MOST_TURN_DEG);
    pose.pitch_deg += clamp(rates[4] * lead_s, -MOST_TURN_DEG, MOST_TURN_DEG);
    return pose;
}
