#include "geo/glide.h"

#include "base/numbers.h"

// Half way it is this share of the distance up, from where a view of 60 degrees takes in both ends.
#define LIFT_SHARE 0.6
#define SHORTEST_S 1.0
#define LONGEST_S 6.0
// Altitudes are taken as this much above the lower end's, for their logarithms.
#define FLOOR_M 300.0
// From orbit, a camera that did not look down would see only space.
#define TILTED_UNDER_M 1e5
#define UPRIGHT_OVER_M 2e6
enum { STEPS = 64 };

static double floor_of(const Glide *glide)
{
    return fmin(glide->from.altitude_m, glide->to.altitude_m) - FLOOR_M;
}

// It rises and falls by equal ratios in equal times, which the eye sees as a steady zoom.
static double altitude_at(const Glide *glide, double t)
{
    const double floor_m = floor_of(glide), from = log(glide->from.altitude_m - floor_m),
                 to = log(glide->to.altitude_m - floor_m);
    const double bump = fmax(log(glide->lift_m + FLOOR_M) - fmax(from, to), 0),
                 half_way = (fmax(from, to) - fmin(from, to)) / 2;
    return floor_m + exp(mix(from, to, t) + (bump > 0 ? bump + half_way : 0) * 4 * t * (1 - t));
}

// The ground goes by at a rate that follows the altitude.
static double progress_at(const Glide *glide, double t)
{
    double before = 0, all = 0;
    for (int32_t i = 0; i < STEPS; i++) {
        const double weight = altitude_at(glide, (i + 0.5) / STEPS) - floor_of(glide);
        before += weight * clamp(t * STEPS - i, 0, 1);
        all += weight;
    }
    return before / all;
}

Glide glide_plan(Body body, Pose from, Pose to, double exaggeration)
{
    const double distance_m = body_distance_m(body, up_at(from.place), up_at(to.place));
    Glide glide = {from, to, 0, fmin(LIFT_SHARE * distance_m, 2 * body.radius_m) / exaggeration};
    const double floor_m = floor_of(&glide), top_m = altitude_at(&glide, 0.5) - floor_m;
    const double zooms = fabs(log(top_m / (from.altitude_m - floor_m))) +
                         fabs(log(top_m / (to.altitude_m - floor_m)));
    glide.duration_s = clamp(0.35 * zooms, SHORTEST_S, LONGEST_S);
    return glide;
}

Pose glide_pose(const Glide *glide, double share)
{
    if (share >= 1)
        return glide->to;
    const double t = smoothstep(0, 1, (float)share), altitude_m = altitude_at(glide, t),
                 progress = progress_at(glide, t);
    const Pose *from = &glide->from, *to = &glide->to;
    // Well above both ends it looks down, at the ground that goes by.
    const double above = log((altitude_m - floor_of(glide)) /
                             (fmax(from->altitude_m, to->altitude_m) - floor_of(glide)));
    const double down = fmaxf(smoothstep(0, 2, (float)above),
                              smoothstep(0, 1,
                                         (float)(log(fmax(altitude_m, 1) / TILTED_UNDER_M) /
                                                 log(UPRIGHT_OVER_M / TILTED_UNDER_M))) *
                                  smoothstep(0, 0.2f, (float)fmin(t, 1 - t)));
    return (Pose){
        lat_lon_of(up_between(up_at(from->place), up_at(to->place), progress)), altitude_m,
        fmod(from->heading_deg + remainder(to->heading_deg - from->heading_deg, 360) * t + 360,
             360),
        mix(mix(from->pitch_deg, to->pitch_deg, t), -90, down)};
}
