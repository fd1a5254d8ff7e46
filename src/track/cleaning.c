#include "track/cleaning.h"

#include "base/numbers.h"
#include "track/denoise.h"
#include "track/series.h"

// A step is set against the usual one among this many to either side.
enum { NEIGHBOURS = 10 };
// A receiver that has lost its way finds it again within this many fixes.
enum { LONGEST_STRAY = 8 };
// A jump is at least this far, and this many times the usual speed. Without times, a long step may
// be a straight leg of a planned route, so it has to stand out more.
#define SHORTEST_JUMP_M 60.0
#define JUMP_SPEEDS 8.0
#define JUMP_STEPS 30.0
// A jump that does not come back breaks the line if it is faster than a bicycle downhill.
#define SLOWEST_BREAK_M_S 30.0
// A rest stays this near its middle for this many fixes or seconds.
#define REST_RADIUS_M 25.0
enum { SHORTEST_REST = 60, FEWEST_IN_REST = 6 };
// From under the Dead Sea to over any balloon. Loggers mark a missing height with -32768 and such.
#define LOWEST_M (-1000.0)
#define HIGHEST_M 60e3

typedef struct {
    TrackPoint point;
    Vec3 position; // at sea level
} Fix;

typedef LIST(Fix) Fixes;

static double step_m(const Fix *fixes, size_t a, size_t b)
{
    return vec3_distance(fixes[a].position, fixes[b].position);
}

// Times are often whole seconds, with several fixes in each. NaN if either is missing.
static double span_s(const Fix *fixes, size_t a, size_t b)
{
    const double span = fixes[b].point.time_s - fixes[a].point.time_s;
    return span < 1 ? 1 : span;
}

// Whether the step into fix `i` is out of all proportion to those round it.
static bool is_jump(const Fixes *all, size_t i)
{
    const Fix *fixes = all->items;
    if (fixes[i].point.starts || step_m(fixes, i - 1, i) < SHORTEST_JUMP_M)
        return false;
    const bool timed = !isnan(span_s(fixes, i - 1, i));
    // Each side is judged by itself, since the first step after a rest is no jump.
    double usual = 0;
    for (int32_t after = 0; after < 2; after++) {
        double rates[NEIGHBOURS];
        size_t count = 0;
        for (size_t n = 1; n <= NEIGHBOURS && (after ? i + n < all->count : n < i); n++) {
            const size_t j = after ? i + n : i - n;
            rates[count] = step_m(fixes, j - 1, j) / (timed ? span_s(fixes, j - 1, j) : 1);
            count += isnan(rates[count]) ? 0 : 1;
        }
        usual = count >= 3 ? fmax(usual, fmax(series_median(rates, count), 1)) : usual;
    }
    return usual > 0 && step_m(fixes, i - 1, i) >
                            usual * (timed ? JUMP_SPEEDS * span_s(fixes, i - 1, i) : JUMP_STEPS);
}

// The first fix after a jump into `i` that is back where it left; 0 if none soon is.
static size_t find_return(const Fixes *all, size_t i)
{
    for (size_t j = i + 1; j <= i + LONGEST_STRAY && j < all->count; j++)
        if (step_m(all->items, i - 1, j) < 0.4 * step_m(all->items, j - 1, j) && is_jump(all, j))
            return j;
    return 0;
}

static Fixes drop_strays(const Fixes *all)
{
    Fixes kept = {0};
    for (size_t i = 0; i < all->count; i++) {
        Fix fix = all->items[i];
        const size_t back = i > 0 && is_jump(all, i) ? find_return(all, i) : SIZE_MAX;
        if (back != SIZE_MAX && back > 0) {
            fix = all->items[i = back];
        } else if (back == 0) {
            const double far_m = step_m(all->items, i - 1, i), span = span_s(all->items, i - 1, i);
            fix.point.starts =
                isnan(span) ? far_m > 100 * SHORTEST_JUMP_M : far_m / span > SLOWEST_BREAK_M_S;
            // A receiver's first fixes are often where it was last used.
            if (fix.point.starts && kept.count <= LONGEST_STRAY && all->count - i > 4 * kept.count)
                kept.count = 0;
            else if (fix.point.starts && all->count - i <= LONGEST_STRAY &&
                     kept.count > 4 * (all->count - i))
                break;
        }
        LIST_PUSH(kept, fix);
    }
    return kept;
}

static double *value_of(Fix *fix, size_t offset)
{
    return (double *)((char *)&fix->point + offset);
}

// By distance between those that are known, or if none differs from another, makes all unknown.
static void fill_gaps(Fixes *all, size_t offset, bool flat_is_unknown)
{
    Fix *fixes = all->items;
    size_t known = SIZE_MAX;
    bool varies = false;
    for (size_t i = 0; i < all->count; i++) {
        const double value = *value_of(&fixes[i], offset);
        if (isnan(value))
            continue;
        const size_t first = known == SIZE_MAX ? 0 : known;
        const double from = known == SIZE_MAX ? value : *value_of(&fixes[known], offset);
        double whole_m = 1e-9, part_m = 0;
        for (size_t j = first; j < i; j++)
            whole_m += step_m(fixes, j, j + 1);
        for (size_t j = first; j < i; j++) {
            *value_of(&fixes[j], offset) = mix(from, value, part_m / whole_m);
            part_m += step_m(fixes, j, j + 1);
        }
        varies = varies || from != value || (!flat_is_unknown && value != 0);
        known = i;
    }
    for (size_t i = varies ? known : 0; i < all->count; i++)
        *value_of(&fixes[i], offset) = varies ? *value_of(&fixes[known], offset) : NAN;
}

// A value that is far from the median of those round it is a glitch.
static void drop_glitches(Fixes *all, size_t offset, double least, double spreads)
{
    enum { REACH = 3, WIDTH = 2 * REACH + 1 };
    LIST(double *) known = {0};
    for (size_t i = 0; i < all->count; i++)
        if (!isnan(*value_of(&all->items[i], offset)))
            LIST_PUSH(known, value_of(&all->items[i], offset));
    LIST(double *) wrong = {0};
    for (size_t i = 0; i < known.count && known.count >= WIDTH; i++) {
        const size_t first = min_size(i > REACH ? i - REACH : 0, known.count - WIDTH);
        double values[WIDTH], changes[WIDTH - 1];
        for (size_t j = 0; j < WIDTH; j++)
            values[j] = *known.items[first + j];
        for (size_t j = 0; j + 1 < WIDTH; j++)
            changes[j] = fabs(values[j + 1] - values[j]);
        const double off = fabs(*known.items[i] - series_median(values, WIDTH));
        if (off > least && off > spreads * series_median(changes, WIDTH - 1))
            LIST_PUSH(wrong, known.items[i]);
    }
    for (size_t i = 0; i < wrong.count; i++)
        *wrong.items[i] = NAN;
    free(wrong.items);
    free(known.items);
}

// An editor that reverses a track may leave each point its time.
static void mirror_falling_times(Fixes *all)
{
    size_t rises = 0, falls = 0;
    double first_s = NAN, last_s = NAN;
    for (size_t i = 0; i < all->count; i++) {
        const double time_s = all->items[i].point.time_s;
        rises += time_s > last_s ? 1 : 0;
        falls += time_s < last_s ? 1 : 0;
        first_s = isnan(first_s) ? time_s : first_s;
        last_s = isnan(time_s) ? last_s : time_s;
    }
    for (size_t i = 0; i < all->count && falls > rises; i++)
        all->items[i].point.time_s = first_s + last_s - all->items[i].point.time_s;
}

// A clock that is set back for good, or a piece from an earlier day, carries on from where it was.
static void make_times_rise(Fixes *all)
{
    enum { JITTER_S = 60 };
    double shift_s = 0;
    for (size_t i = 1; i < all->count; i++) {
        double *time_s = &all->items[i].point.time_s;
        const double last_s = all->items[i - 1].point.time_s;
        if (*time_s + shift_s < last_s - JITTER_S)
            shift_s = last_s - *time_s;
        *time_s = *time_s + shift_s < last_s ? last_s : *time_s + shift_s;
    }
}

static Vec3 mean_of(const Fix *fixes, size_t first, size_t end)
{
    Vec3 sum = {0, 0, 0};
    for (size_t i = first; i < end; i++)
        sum = vec3_add(sum, fixes[i].position);
    return vec3_scale(sum, 1 / (double)(end - first));
}

// The end of the fixes from `first` that stay near their own middle. A lone one may stray.
static size_t end_of_stay(const Fixes *all, size_t first)
{
    const Fix *fixes = all->items;
    Vec3 middle = fixes[first].position;
    size_t end = first + 1;
    for (; end < all->count && !fixes[end].point.starts; end++) {
        const size_t next = min_size(end + 1, all->count - 1);
        if (vec3_distance(fixes[end].position, middle) > REST_RADIUS_M &&
            vec3_distance(fixes[next].position, middle) > REST_RADIUS_M)
            break;
        middle = vec3_along(middle, vec3_sub(fixes[end].position, middle),
                            1 / (double)(end - first + 1));
    }
    return end;
}

// Somebody who creeps along also stays near for long, but each quarter lies on from the last. So
// does a climber, upwards.
static bool is_rest(const Fix *fixes, size_t first, size_t end)
{
    const size_t count = end - first;
    if (count < FEWEST_IN_REST ||
        !(count >= SHORTEST_REST || span_s(fixes, first, end - 1) >= SHORTEST_REST))
        return false;
    const size_t a = first + count / 4, b = first + count / 2, c = end - count / 4;
    const double drift_m = vec3_distance(mean_of(fixes, a, b), mean_of(fixes, b, c));
    return drift_m < 0.3 * REST_RADIUS_M &&
           drift_m < 0.15 * fmax(step_m(fixes, first, end - 1), REST_RADIUS_M) &&
           !(fabs(fixes[a].point.altitude_m - fixes[c].point.altitude_m) > REST_RADIUS_M);
}

// A rest becomes two fixes on one spot, for its start and its end.
static Fixes merge_rests(const Fixes *all)
{
    const Fix *fixes = all->items;
    Fixes kept = {0};
    for (size_t i = 0; i < all->count;) {
        const size_t end = end_of_stay(all, i), count = end - i;
        if (!is_rest(fixes, i, end) || count == all->count) {
            for (const size_t next = i + (count + 7) / 8; i < next; i++)
                LIST_PUSH(kept, fixes[i]);
            continue;
        }
        Fix rest = {fixes[i].point, mean_of(fixes, i + count / 4, end - count / 4)};
        rest.point.altitude_m = 0;
        for (size_t j = i; j < end; j++)
            rest.point.altitude_m += fixes[j].point.altitude_m / (double)count;
        LIST_PUSH(kept, rest);
        rest.point.starts = false;
        rest.point.time_s = fixes[end - 1].point.time_s;
        LIST_PUSH(kept, rest);
        i = end;
    }
    return kept;
}

static void denoise_run(Fix *fixes, size_t count)
{
    Vec3 *positions = NEW(Vec3, count);
    double *altitudes_m = NEW(double, count), *along_m = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        positions[i] = fixes[i].position;
    denoise_positions(positions, count);
    for (size_t i = 0; i < count; i++) {
        along_m[i] = i ? along_m[i - 1] + vec3_distance(positions[i - 1], positions[i]) : 0;
        altitudes_m[i] = fixes[i].point.altitude_m;
    }
    if (!isnan(fixes[0].point.altitude_m))
        denoise_altitudes(altitudes_m, along_m, count);
    for (size_t i = 0; i < count; i++) {
        fixes[i].position = positions[i];
        fixes[i].point.altitude_m = altitudes_m[i];
    }
    free(positions);
    free(altitudes_m);
    free(along_m);
}

// A filter over fixes must not reach across a step that is much longer than its neighbours.
static bool ends_run(const Fixes *all, size_t i)
{
    const Fix *fixes = all->items;
    if (i == all->count || fixes[i].point.starts)
        return true;
    const double before_m = i > 1 ? step_m(fixes, i - 2, i - 1) : 0,
                 after_m = i + 1 < all->count ? step_m(fixes, i, i + 1) : 0;
    return step_m(fixes, i - 1, i) > 3 * fmin(before_m, after_m) + REST_RADIUS_M;
}

static Fixes gather(const Track *track)
{
    Fixes fixes = {0};
    bool starts = false;
    for (int32_t lenient = 0; lenient < 2 && fixes.count < 2; lenient++) {
        fixes.count = 0;
        for (size_t i = 0; i < track->points.count; i++) {
            TrackPoint point = track->points.items[i];
            point.starts = starts = starts || point.starts;
            if (!(point.altitude_m > LOWEST_M && point.altitude_m < HIGHEST_M))
                point.altitude_m = NAN;
            // A logger with no fix may write zeros.
            if (lenient || point.place.lat_deg != 0 || point.place.lon_deg != 0) {
                LIST_PUSH(fixes, (Fix){point, body_position(WGS84, up_at(point.place), 0)});
                starts = false;
            }
        }
    }
    return fixes;
}

// Takes over both, and keeps the second unless too little is left of it.
static Fixes advance(Fixes from, Fixes to)
{
    free(to.count >= 2 ? from.items : to.items);
    return to.count >= 2 ? to : from;
}

void track_clean(Track *track)
{
    enum { MONTH_S = 30 * 86400, LEAST_GLITCH_M = 30 };
    Fixes fixes = gather(track);
    drop_glitches(&fixes, offsetof(TrackPoint, time_s), MONTH_S, 100);
    mirror_falling_times(&fixes);
    fixes = advance(fixes, drop_strays(&fixes));
    drop_glitches(&fixes, offsetof(TrackPoint, altitude_m), LEAST_GLITCH_M, 8);
    fill_gaps(&fixes, offsetof(TrackPoint, time_s), true);
    fill_gaps(&fixes, offsetof(TrackPoint, altitude_m), false);
    make_times_rise(&fixes);
    fixes = advance(fixes, merge_rests(&fixes));
    for (size_t first = 0, end = 1; end <= fixes.count; end++) {
        if (ends_run(&fixes, end)) {
            denoise_run(fixes.items + first, end - first);
            first = end;
        }
    }
    track->points.count = fixes.count;
    for (size_t i = 0; i < fixes.count; i++) {
        // On the ellipsoid, this is its normal.
        const Vec3 up = body_to_sphere(WGS84, body_to_sphere(WGS84, fixes.items[i].position));
        track->points.items[i] = fixes.items[i].point;
        track->points.items[i].place = lat_lon_of(up);
        track->points.items[i].starts = i == 0 || fixes.items[i].point.starts;
    }
    free(fixes.items);
}
