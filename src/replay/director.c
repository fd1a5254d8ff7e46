// The whole film is planned at once, as series over time. The subject is the markers' smoothed
// middle. Headings are the cheapest path through a lattice of times and directions. Range and
// elevation start from what looks well, and are only ever raised, smoothly, until the markers show.
#include "replay/director.h"

#include "base/numbers.h"
#include "track/series.h"

enum { SAMPLES_PER_S = 10, MOST_SAMPLES = 3000, MARKS_PER_SAMPLE = 3, CORRECTIONS = 8 };
enum { HEADINGS = 36, HEADING_STEP_DEG = 360 / HEADINGS };
// The camera turns by one step in no less than this, and tilts no faster: 18 and 15 degrees a
// second.
#define TURN_S 0.55
#define TILT_DEG_S 15.0
// It trails by what its subject covers in this time, so the ground flows by at one pace.
#define TRAIL_S 3.2
// The line to a marker passes this far over the ground, which is known only coarsely.
#define CLEARANCE_DEG 2.5
#define STEEPEST_DEG 87.0
// A flight is watched from one side, where its height shows.
#define ASIDE_DEG 45.0
// A marker on the terrain's very edge is this share of the way to the picture's side.
#define LEAN_SHARE 0.6
// Costs of a heading for one step of time, beside 1 for looking across the direction of travel.
#define TURN_COST 0.45
#define STEEP_DEG 14.0 // rising by this much more than is wanted costs 1
#define VOID_COST 1.6
#define OVERVIEW_COST 4.0

enum { X, Y, Z, TRAIL, HEADING, ELEVATION, RANGE, SERIES };

typedef struct {
    const Replay *replay;
    const Timeline *timeline;
    const Framing *framing;
    Outline outline;
    size_t count;
    double step_s, wanted_deg;
    double *series[SERIES]; // the range is its logarithm
    LIST(Lookout) marks;    // of the markers that are under way, in order of time
    size_t *first_marks;    // of each sample, and one more
    double overview_deg[HEADINGS], overview_cost[HEADINGS];
} Director;

// In samples. A film so long that they are far apart is still smoothed over a few.
static size_t samples_in(const Director *director, double seconds)
{
    return (size_t)fmax(round(seconds / director->step_s), 1);
}

static Vec3 subject_at(const Director *director, size_t i)
{
    return (Vec3){director->series[X][i], director->series[Y][i], director->series[Z][i]};
}

static double overview_at(const Director *director, size_t i)
{
    return timeline_overview(director->timeline, (double)i * director->step_s);
}

static LocalAxes axes_under(const Director *director, Vec3 position)
{
    double height_m;
    return axes_at(
        lat_lon_of(body_locate(director->replay->relief.grid->body, position, &height_m)));
}

static void add_marks(Director *director, Locator *locator, double time_s)
{
    const Replay *replay = director->replay;
    const double progress = timeline_progress(director->timeline, time_s);
    for (size_t p = 0; p < replay->players.count; p++) {
        if (!replay_is_under_way(replay, p, progress) && replay->players.count > 1)
            continue;
        const Route *route = &replay->players.items[p].route;
        const double place = replay_place(replay, p, progress);
        const Site site = route_site(route, locator, place);
        LIST_PUSH(director->marks,
                  relief_lookout(&replay->relief, site,
                                 route_altitude_m(route, &replay->relief, site, place),
                                 director->framing->exaggeration));
    }
}

// While nobody is under way, the subject crosses evenly to whoever starts next.
static void find_subjects(Director *director)
{
    Locator locator = locator_make(director->replay->relief.grid);
    size_t known = SIZE_MAX;
    for (size_t i = 0; i < director->count; i++) {
        for (int32_t mark = 0; mark < MARKS_PER_SAMPLE; mark++)
            add_marks(director, &locator,
                      ((double)i + (mark - 1.0) / MARKS_PER_SAMPLE) * director->step_s);
        const size_t first = director->first_marks[i],
                     end = director->first_marks[i + 1] = director->marks.count;
        if (first == end && i + 1 < director->count)
            continue;
        Vec3 middle = first < end ? (Vec3){0, 0, 0}
                      : known < i ? subject_at(director, known)
                                  : director->outline.centre;
        for (size_t m = first; m < end; m++)
            middle =
                vec3_along(middle, director->marks.items[m].position, 1 / (double)(end - first));
        const Vec3 from = known < i ? subject_at(director, known) : middle;
        for (size_t j = known + 1; j <= i; j++) {
            const Vec3 subject =
                vec3_along(from, vec3_sub(middle, from), (double)(j - known) / (double)(i - known));
            director->series[X][j] = subject.x;
            director->series[Y][j] = subject.y;
            director->series[Z][j] = subject.z;
        }
        known = i;
    }
    for (int32_t axis = X; axis <= Z; axis++)
        series_smooth(director->series[axis], director->count, samples_in(director, 0.7));
}

static Vec3 travel_at(const Director *director, size_t i, double seconds)
{
    const size_t reach = samples_in(director, seconds);
    const size_t from = i > reach ? i - reach : 0, to = min_size(i + reach, director->count - 1);
    return vec3_scale(vec3_sub(subject_at(director, to), subject_at(director, from)),
                      1 / ((double)(to - from) * director->step_s));
}

static void find_trails(const Director *director)
{
    const Timeline *timeline = director->timeline;
    const double pace_m_s =
        director->replay->way_m / (timeline->moving_s[1] - timeline->moving_s[0]);
    // It is never further off than from where it sees everything.
    const double widest_m = 1.6 * director->outline.radius_m + 0.3 * director->replay->nearest_m;
    const double zoom = tan(radians(30)) / tan(radians(director->framing->lens.fov_deg / 2));
    double *trails = director->series[TRAIL];
    for (size_t i = 0; i < director->count; i++) {
        const double speed_m_s = fmax(vec3_length(travel_at(director, i, 0.5)), 0.45 * pace_m_s);
        trails[i] =
            log(zoom * fmin(fmax(TRAIL_S * speed_m_s, director->replay->nearest_m), widest_m));
    }
    series_smooth_upwards(trails, director->count, samples_in(director, 0.4));
    series_smooth(trails, director->count, samples_in(director, 1.2));
    memcpy(director->series[RANGE], trails, director->count * sizeof *trails);
}

// By the terrain's edge the camera aims inwards, so that ground and not sky fills the picture.
static void lean_from_edges(const Director *director)
{
    enum { DIRECTIONS = 12 };
    double *leans = NEW_ZEROED(double, 3 * director->count),
           *axes[3] = {leans, leans + director->count, leans + 2 * director->count};
    for (size_t i = 0; i < director->count; i++) {
        const Lookout *mark = director->marks.items + director->first_marks[i];
        const double reach_m =
            exp(director->series[TRAIL][i]) * tan(radians(director->framing->lens.fov_deg / 2));
        Vec3 lean = {0, 0, 0};
        for (int32_t d = 0;
             d < DIRECTIONS && director->first_marks[i] < director->first_marks[i + 1]; d++) {
            const double azimuth_deg = 360.0 * d / DIRECTIONS;
            if (isnan(relief_height_m(&director->replay->relief,
                                      lookout_point(mark, azimuth_deg, reach_m))))
                lean = vec3_along(lean, axes_direction(&mark->axes, azimuth_deg, 0),
                                  -LEAN_SHARE * PI * reach_m / DIRECTIONS);
        }
        axes[X][i] = lean.x;
        axes[Y][i] = lean.y;
        axes[Z][i] = lean.z;
    }
    for (int32_t axis = X; axis <= Z; axis++) {
        series_smooth(axes[axis], director->count, samples_in(director, 1));
        for (size_t i = 0; i < director->count; i++)
            director->series[axis][i] += axes[axis][i];
    }
    free(leans);
}

// The share of the ground in view that is missing. That between the camera and the marker counts
// for most, since from beyond the edge one sees the terrain's wall.
static double void_share(const Director *director, const Lookout *mark, double heading_deg,
                         double range_m)
{
    double missing = 0;
    for (int32_t side = -1; side <= 1; side++)
        for (int32_t far = -1; far <= 3; far++)
            if (isnan(relief_height_m(
                    &director->replay->relief,
                    lookout_point(mark, heading_deg + 35 * side, 0.5 * far * range_m))))
                missing += far < 0 ? 0.2 : 0.1;
    return missing;
}

static void find_costs(const Director *director, size_t i, size_t span, double costs[HEADINGS])
{
    const LocalAxes axes = axes_under(director, subject_at(director, i));
    const Vec3 travel = travel_at(director, i, 2);
    const double range_m = exp(director->series[TRAIL][i]), overview = overview_at(director, i),
                 travel_deg = axes_azimuth_deg(&axes, travel);
    const double aside_deg = director->replay->players.items->route.airborne ? ASIDE_DEG : 0;
    // Circling or standing, the subject has no direction worth following.
    const double purpose = fmin(TRAIL_S * vec3_length(travel) / (0.5 * range_m), 1);
    const size_t first = director->first_marks[i > span / 2 ? i - span / 2 : 0],
                 end = director->first_marks[min_size(i + span / 2 + 1, director->count)];
    for (int32_t h = 0; h < HEADINGS; h++) {
        const double heading_deg = h * HEADING_STEP_DEG;
        double needed_deg = director->wanted_deg;
        for (size_t m = first; m < end; m += (end - first + 7) / 8)
            needed_deg = fmax(needed_deg, relief_horizon_deg(&director->replay->relief,
                                                             &director->marks.items[m],
                                                             heading_deg + 180, range_m) +
                                              CLEARANCE_DEG);
        const double following =
            purpose *
                (1 - cos(radians(fabs(remainder(heading_deg - travel_deg, 360)) - aside_deg))) +
            pow((needed_deg - director->wanted_deg) / STEEP_DEG, 2) +
            (first < end ? VOID_COST * void_share(director, &director->marks.items[first],
                                                  heading_deg, range_m)
                         : 0);
        costs[h] = mix(following, OVERVIEW_COST * director->overview_cost[h], overview);
    }
}

// Viterbi's algorithm. From one time to the next the heading stays, or moves by one step.
static void find_headings(const Director *director)
{
    const size_t span = (size_t)ceil(TURN_S / director->step_s),
                 times = (director->count - 1) / span + 2;
    int8_t *turns = NEW(int8_t, times * HEADINGS);
    double totals[HEADINGS] = {0};
    for (size_t t = 0; t < times; t++) {
        double costs[HEADINGS];
        find_costs(director, min_size(t * span, director->count - 1), span, costs);
        for (int32_t h = 0; h < HEADINGS; h++) {
            double least = INFINITY;
            for (int32_t turn = -1; turn <= 1; turn++) {
                const double total =
                    totals[(h - turn + HEADINGS) % HEADINGS] + TURN_COST * abs(turn);
                if (turn == -1 || total < least) {
                    least = total;
                    turns[t * HEADINGS + (size_t)h] = (int8_t)turn;
                }
            }
            costs[h] += least;
        }
        memcpy(totals, costs, sizeof totals);
    }
    int32_t steps = 0; // they count on past a whole turn
    for (int32_t h = 1; h < HEADINGS; h++)
        steps = totals[h] < totals[steps] ? h : steps;
    for (size_t t = times - 1; t > 0; t--) {
        const int32_t turn =
            (int32_t)turns[t * HEADINGS + (size_t)((steps % HEADINGS + HEADINGS) % HEADINGS)];
        steps -= turn;
        for (size_t j = 0, i = (t - 1) * span; j < span && i < director->count; j++, i++)
            director->series[HEADING][i] =
                HEADING_STEP_DEG * (steps + turn * (double)j / (double)span);
    }
    free(turns);
    series_smooth(director->series[HEADING], director->count, samples_in(director, 0.9));
}

// On the way to an overview the range grows by equal factors. The subject moves in step with the
// range itself, so that what both ends have in the safe area stays in it.
static Vec3 eye_at(const Director *director, size_t i, Gaze *gaze)
{
    const double overview = overview_at(director, i), heading_deg = director->series[HEADING][i],
                 elevation_deg = director->series[ELEVATION][i];
    Shot shot = {subject_at(director, i), exp(director->series[RANGE][i])};
    const LocalAxes axes = axes_under(
        director,
        vec3_along(shot.subject, vec3_sub(director->outline.centre, shot.subject), overview));
    *gaze = gaze_make(director->framing, &axes, heading_deg, elevation_deg);
    if (overview > 0) {
        const Shot whole = outline_shot(&director->outline, gaze);
        const double ratio = whole.range_m / shot.range_m, growth = pow(ratio, overview),
                     share = fabs(ratio - 1) < 1e-6 ? overview : (growth - 1) / (ratio - 1);
        shot = (Shot){vec3_along(shot.subject, vec3_sub(whole.subject, shot.subject), share),
                      shot.range_m * growth};
    }
    return vec3_along(shot.subject, gaze->aim, -shot.range_m);
}

// `needs` are the least that the series may be, and it becomes a calm curve over them.
static void raise_over(const Director *director, const double *needs, double per_s, double *series)
{
    memcpy(series, needs, director->count * sizeof *series);
    series_limit_slope(series, director->count, per_s * director->step_s);
    series_smooth_upwards(series, director->count, samples_in(director, 0.2));
    series_smooth(series, director->count, samples_in(director, 0.35));
}

// Adds what is lacking to the needs. Returns whether anything was.
static bool find_needs(const Director *director, double *elevations_deg, double *ranges)
{
    bool lacking = false;
    for (size_t i = 0; i < director->count; i++) {
        Gaze gaze;
        const Vec3 eye = eye_at(director, i, &gaze);
        double short_deg = 0, range_m = 0;
        for (size_t m = director->first_marks[i]; m < director->first_marks[i + 1]; m++) {
            const Lookout *mark = &director->marks.items[m];
            short_deg =
                fmax(short_deg,
                     CLEARANCE_DEG - relief_clearance_deg(&director->replay->relief, mark, eye));
            range_m = fmax(range_m,
                           gaze_range_m(&gaze, vec3_sub(mark->position, subject_at(director, i))));
        }
        // A little more is asked than is lacking, or smoothing would always leave some of it.
        if (short_deg > 0)
            elevations_deg[i] =
                fmin(fmax(elevations_deg[i], director->series[ELEVATION][i]) + short_deg + 0.5,
                     STEEPEST_DEG);
        const double lack = log(1.15 * range_m + 1e-9) - director->series[RANGE][i];
        if (lack > 0)
            ranges[i] = fmax(ranges[i], director->series[RANGE][i]) + lack + 0.03;
        lacking = lacking || short_deg > 0 || lack > 0;
    }
    return lacking;
}

static void find_elevations_and_ranges(const Director *director)
{
    double *elevations_deg = NEW(double, director->count), *ranges = director->series[TRAIL];
    for (size_t i = 0; i < director->count; i++) {
        const size_t end = 2 * i < director->count ? 0 : director->count - 1;
        const long step = lround(director->series[HEADING][end] / HEADING_STEP_DEG);
        elevations_deg[i] = mix(director->wanted_deg,
                                director->overview_deg[(step % HEADINGS + HEADINGS) % HEADINGS],
                                overview_at(director, i));
    }
    for (int32_t pass = 0;
         pass == 0 || (pass <= CORRECTIONS && find_needs(director, elevations_deg, ranges));
         pass++) {
        raise_over(director, elevations_deg, TILT_DEG_S, director->series[ELEVATION]);
        raise_over(director, ranges, 0.5, director->series[RANGE]);
    }
    free(elevations_deg);
}

Flight director_flight(const Replay *replay, const Timeline *timeline, const Framing *framing)
{
    const Camera level = camera_make(WGS84, (Pose){0}, framing->lens, 1);
    Director director = {
        .replay = replay,
        .timeline = timeline,
        .framing = framing,
        .outline = outline_make(replay, framing),
        .count = (size_t)clamp(ceil(timeline->duration_s * SAMPLES_PER_S), 8, MOST_SAMPLES) + 1,
        // A strip of sky shows along the top.
        .wanted_deg = clamp(0.72 * degrees(atan(level.tan_y)) + 4, 17, 38)};
    // From far out the planet curves away, and the camera looks down more to keep it in the
    // picture.
    const double trail_m =
        TRAIL_S * replay->way_m / (timeline->moving_s[1] - timeline->moving_s[0]);
    director.wanted_deg = mix(
        director.wanted_deg, 60,
        fmin(3 * fmin(trail_m, director.outline.radius_m) / replay->relief.grid->body.radius_m, 1));
    director.step_s = timeline->duration_s / (double)(director.count - 1);
    director.first_marks = NEW_ZEROED(size_t, director.count + 1);
    for (int32_t s = 0; s < SERIES; s++)
        director.series[s] = NEW_ZEROED(double, director.count);
    for (int32_t h = 0; h < HEADINGS && overview_at(&director, 0) > 0; h++)
        director.overview_deg[h] = outline_elevation_deg(&director.outline, h * HEADING_STEP_DEG,
                                                         &director.overview_cost[h]);
    find_subjects(&director);
    find_trails(&director);
    find_headings(&director);
    lean_from_edges(&director);
    find_elevations_and_ranges(&director);
    Flight flight = {0};
    for (size_t i = 0; i < director.count; i++) {
        Gaze gaze;
        const Vec3 eye = eye_at(&director, i, &gaze);
        LIST_PUSH(flight,
                  (Waypoint){timeline->duration_s * (double)i / (double)(director.count - 1),
                             gaze_pose(&gaze, framing, replay->relief.grid->body, eye)});
    }
    for (int32_t s = 0; s < SERIES; s++)
        free(director.series[s]);
    free(director.first_marks);
    free(director.marks.items);
    free(director.outline.points.items);
    return flight;
}
