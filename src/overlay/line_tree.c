#include "overlay/line_tree.h"

// In pixels: how far a line may be from where it belongs; and the lengths between which a step is
// halved only if the ground bends it by more than that.
#define TOLERANCE 0.6
#define SHORTEST_STEP 4.0
#define LONGEST_STEP 28.0
// Longer spans take a bound from their halves, so that building takes time in step with the line.
enum { LONGEST_MEASURED = 32, DEEPEST_HALVING = 40 };

static Vec3 position_of(const LineTree *tree, Body body, size_t i)
{
    return vec3_scale(tree->sites[i].up,
                      body.radius_m + (tree->altitudes_m ? tree->altitudes_m[i] : 0));
}

static double distance_to_chord(Vec3 point, Vec3 from, Vec3 to)
{
    const Vec3 chord = vec3_sub(to, from), offset = vec3_sub(point, from);
    const double share = clamp(vec3_dot(offset, chord) / (vec3_dot(chord, chord) + 1e-12), 0, 1);
    return vec3_length(vec3_along(offset, chord, -share));
}

static LineSpan build(const LineTree *tree, Body body, size_t first, size_t last)
{
    const Vec3 from = position_of(tree, body, first), to = position_of(tree, body, last);
    if (last - first < 2)
        return (LineSpan){(float)vec3_distance(from, to), 0};
    const size_t middle = (first + last) / 2;
    const LineSpan halves[2] = {build(tree, body, first, middle), build(tree, body, middle, last)};
    const Vec3 centre = position_of(tree, body, middle);
    double reach_m = 0, stray_m = 0;
    if (last - first <= LONGEST_MEASURED) {
        for (size_t i = first; i <= last; i++) {
            const Vec3 position = position_of(tree, body, i);
            reach_m = fmax(reach_m, vec3_distance(position, centre));
            stray_m = fmax(stray_m, distance_to_chord(position, from, to));
        }
    } else {
        const size_t quarters[2] = {(first + middle) / 2, (middle + last) / 2};
        for (int32_t i = 0; i < 2; i++)
            reach_m = fmax(reach_m, vec3_distance(position_of(tree, body, quarters[i]), centre) +
                                        halves[i].reach_m);
        stray_m =
            distance_to_chord(centre, from, to) + max_f32(halves[0].stray_m, halves[1].stray_m);
    }
    return tree->spans[middle] = (LineSpan){(float)reach_m, (float)stray_m};
}

void line_tree_build(const LineTree *tree, Body body, size_t first, size_t last)
{
    build(tree, body, first, last);
}

typedef struct {
    Peg peg;
    double altitude_m, place;
    Vec3 position; // of the line
} Knot;

typedef struct {
    const LineTree *tree;
    Drape *drape;
    Strokes *strokes;
    double from, to;
    double reached; // the place where the open run ends; NaN if there is none
} Laying;

static Knot knot_make(const Laying *laying, Site site, double altitude_m, double place)
{
    const Peg peg = drape_peg(laying->drape, site);
    return (Knot){peg, altitude_m, place,
                  altitude_m > peg.height_m ? drape_position(laying->drape, site, altitude_m)
                                            : peg.position};
}

static Knot knot_at(const Laying *laying, size_t i)
{
    const LineTree *tree = laying->tree;
    return knot_make(laying, tree->sites[i], tree->altitudes_m ? tree->altitudes_m[i] : NAN,
                     (double)i);
}

static Knot knot_between(const Laying *laying, const Knot *a, const Knot *b, double share)
{
    return knot_make(laying, site_between(&laying->drape->locator, a->peg.site, b->peg.site, share),
                     mix(a->altitude_m, b->altitude_m, share), mix(a->place, b->place, share));
}

static double distance_m(const Laying *laying, const Knot *knot, double radius_m)
{
    const double above_m =
        isnan(knot->altitude_m) ? 0 : fmax(knot->altitude_m - knot->peg.height_m, 0) + radius_m;
    return drape_distance_m(laying->drape, &knot->peg, radius_m, above_m);
}

static void add_point(Laying *laying, const Knot *knot, Vec3 seen)
{
    Strokes *strokes = laying->strokes;
    LIST_PUSH(strokes->points, seen);
    if (laying->tree->altitudes_m) {
        const Vec3 foot = drape_project(laying->drape, knot->peg.position);
        LIST_PUSH(strokes->feet, (Vec3){foot.x, foot.y, knot->peg.grounded ? foot.z : 0});
        LIST_PUSH(strokes->places, knot->place);
    }
}

static bool is_hidden(const Drape *drape, const Knot *a, const Knot *b)
{
    return drape->ridges && ridges_hide(drape->ridges, b->position, 0) &&
           ridges_hide(drape->ridges, a->position, 0);
}

static void add_step(Laying *laying, const Knot *a, const Knot *b)
{
    Strokes *strokes = laying->strokes;
    const bool joined = a->place == laying->reached;
    const Vec3 from = joined ? strokes->points.items[strokes->points.count - 1]
                             : drape_project(laying->drape, a->position),
               to = drape_project(laying->drape, b->position);
    if (from.z <= 0 || to.z <= 0 || is_hidden(laying->drape, a, b) ||
        (!laying->tree->altitudes_m && !(a->peg.grounded && b->peg.grounded)))
        return;
    if (!joined) {
        add_point(laying, a, from);
        LIST_PUSH(strokes->ends, 0);
    }
    add_point(laying, b, to);
    strokes->ends.items[strokes->ends.count - 1] = strokes->points.count;
    laying->reached = b->place;
}

// Halving keeps the steps in place while the camera moves, so the line does not crawl.
static void lay_straight(Laying *laying, const Knot *a, const Knot *b, int32_t depth)
{
    const Drape *drape = laying->drape;
    const double length_m = vec3_distance(a->position, b->position);
    const double pixel_m =
        drape->pixel *
        fmax(vec3_distance(a->position, drape->camera->eye) - length_m, drape->near_m);
    if (length_m <= SHORTEST_STEP * pixel_m || depth == DEEPEST_HALVING) {
        add_step(laying, a, b);
        return;
    }
    const Knot middle = knot_between(laying, a, b, 0.5);
    if (length_m > LONGEST_STEP * pixel_m) {
        if (isinf(distance_m(laying, &middle, 0.6 * length_m)))
            return;
    } else if (a->peg.grounded == b->peg.grounded && a->peg.grounded == middle.peg.grounded &&
               fabs(middle.peg.height_m - (a->peg.height_m + b->peg.height_m) / 2) *
                       drape->ground->exaggeration <=
                   TOLERANCE * pixel_m) {
        add_step(laying, a, b);
        return;
    }
    lay_straight(laying, a, &middle, depth + 1);
    lay_straight(laying, &middle, b, depth + 1);
}

static void lay_span(Laying *laying, const Knot *a, const Knot *b)
{
    const size_t first = (size_t)a->place, last = (size_t)b->place;
    if (b->place <= laying->from || a->place >= laying->to)
        return;
    const bool whole = a->place >= laying->from && b->place <= laying->to;
    if (last - first < 2) {
        const Knot from = a->place < laying->from
                              ? knot_between(laying, a, b, laying->from - a->place)
                              : *a,
                   to = b->place > laying->to ? knot_between(laying, a, b, laying->to - a->place)
                                              : *b;
        lay_straight(laying, &from, &to, 0);
        return;
    }
    const Drape *drape = laying->drape;
    const LineSpan span = laying->tree->spans[(first + last) / 2];
    const double stray_m =
        span.stray_m * (laying->tree->altitudes_m ? fmax(drape->ground->exaggeration, 1) : 1);
    if (whole &&
        stray_m <= TOLERANCE * drape->pixel *
                       (vec3_distance(a->position, drape->camera->eye) - 2 * span.reach_m)) {
        lay_straight(laying, a, b, 0);
        return;
    }
    // A large map does not fit the processor's cache, and the halves' middles are needed next.
    const size_t half = (first + last) / 2;
    for (int32_t i = 0; i < 2; i++) {
        const size_t quarter = (half + (i ? last : first)) / 2;
        __builtin_prefetch(&laying->tree->spans[quarter]);
        __builtin_prefetch(&laying->tree->sites[quarter].up);
        __builtin_prefetch(&laying->tree->sites[quarter].point.y);
    }
    const Knot middle = knot_at(laying, half);
    // A short span is quicker drawn off the picture than tested.
    if (last - first > 4 && isinf(distance_m(laying, &middle, span.reach_m)))
        return;
    lay_span(laying, a, &middle);
    lay_span(laying, &middle, b);
}

void line_tree_lay(const LineTree *tree, size_t first, size_t last, double from, double to,
                   Drape *drape, Strokes *strokes)
{
    Laying laying = {tree, drape, strokes, from, to, NAN};
    if (first == last || to <= (double)first || from >= (double)last || from >= to)
        return;
    const Knot a = knot_at(&laying, first), b = knot_at(&laying, last);
    lay_span(&laying, &a, &b);
}

void strokes_draw(const Strokes *strokes, Shapes *shapes, double width, Ink ink)
{
    for (size_t run = 0, first = 0; run < strokes->ends.count && (ink & 0xff);
         first = strokes->ends.items[run++])
        shapes_polyline(shapes, strokes->points.items + first, strokes->ends.items[run] - first,
                        width, ink);
}

void strokes_clear(Strokes *strokes)
{
    strokes->points.count = strokes->ends.count = strokes->feet.count = strokes->places.count = 0;
}

void strokes_free(Strokes *strokes)
{
    free(strokes->points.items);
    free(strokes->ends.items);
    free(strokes->feet.items);
    free(strokes->places.items);
}
