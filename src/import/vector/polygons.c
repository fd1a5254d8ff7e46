#include "import/vector/polygons.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "base/map.h"
#include "base/numbers.h"

#define DEGREE_M (EARTH_RADIUS_M * PI / 180)
// Ear clipping takes time by the square of the vertices, so a larger area is first cut up. So is
// one so wide that an edge across it might be drawn round the planet the other way.
enum { MOST_IN_PIECE = 600, DEEPEST_CUT = 24, FEWEST_TO_SIMPLIFY = 16 };
#define WIDEST_PIECE_DEG 60.0
// Each coarser fill has a tolerance this many times the last. The first's and the last's are these
// shares of the area's width.
#define COARSENING 3.0
#define FINEST_SHARE 1e-5
#define COARSEST_SHARE 0.05

// GEOS works on longitude times `squeeze`, and latitude, in which the polygon has about its shape.
struct Triangulator {
    GEOSContextHandle_t geos;
    FeatureSet *set;
    double squeeze;
    Map numbers; // of the feature's vertices, plus 1, by their coordinates
    LIST(double) xy;
};

Triangulator *triangulator_create(void)
{
    Triangulator *triangulator = NEW_ZEROED(Triangulator, 1);
    triangulator->geos = GEOS_init_r();
    return triangulator;
}

void triangulator_destroy(Triangulator *triangulator)
{
    GEOS_finish_r(triangulator->geos);
    map_free(&triangulator->numbers);
    free(triangulator->xy.items);
    free(triangulator);
}

// NULL if it has too few points.
static GEOSGeometry *make_ring(Triangulator *self, OGRGeometryH ring)
{
    const int count = OGR_G_GetPointCount(ring);
    self->xy.count = 0;
    for (int i = 0; i <= count && count >= 3; i++) {
        LIST_PUSH(self->xy, OGR_G_GetX(ring, i % count) * self->squeeze);
        LIST_PUSH(self->xy, OGR_G_GetY(ring, i % count));
    }
    GEOSCoordSequence *points =
        count < 3
            ? NULL
            : GEOSCoordSeq_copyFromBuffer_r(self->geos, self->xy.items, (unsigned)count + 1, 0, 0);
    return points ? GEOSGeom_createLinearRing_r(self->geos, points) : NULL;
}

static GEOSGeometry *make_polygon(Triangulator *self, OGRGeometryH polygon)
{
    const int count = OGR_G_GetGeometryCount(polygon);
    GEOSGeometry *shell = count ? make_ring(self, OGR_G_GetGeometryRef(polygon, 0)) : NULL;
    if (!shell)
        return NULL;
    GEOSGeometry **holes = NEW(GEOSGeometry *, count);
    unsigned hole_count = 0;
    for (int i = 1; i < count; i++)
        if ((holes[hole_count] = make_ring(self, OGR_G_GetGeometryRef(polygon, i))))
            hole_count++;
    GEOSGeometry *made = GEOSGeom_createPolygon_r(self->geos, shell, holes, hole_count);
    free(holes);
    if (!made || GEOSisValid_r(self->geos, made) == 1)
        return made;
    GEOSGeometry *mended = GEOSMakeValid_r(self->geos, made);
    GEOSGeom_destroy_r(self->geos, made);
    return mended;
}

// Leaves a ring's points in `xy`, running counter-clockwise or not, with no point twice in a row.
static void load_ring(Triangulator *self, const GEOSGeometry *ring, bool counter_clockwise)
{
    const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(self->geos, ring);
    unsigned count = 0;
    char is_counter_clockwise = 0;
    GEOSCoordSeq_getSize_r(self->geos, points, &count);
    GEOSCoordSeq_isCCW_r(self->geos, points, &is_counter_clockwise);
    self->xy.count = 0;
    for (unsigned i = 0; i < count; i++) {
        double x, y;
        GEOSCoordSeq_getXY_r(self->geos, points,
                             (is_counter_clockwise != 0) == counter_clockwise ? i : count - 1 - i,
                             &x, &y);
        if (i == 0 || x != self->xy.items[self->xy.count - 2] ||
            y != self->xy.items[self->xy.count - 1]) {
            LIST_PUSH(self->xy, x);
            LIST_PUSH(self->xy, y);
        }
    }
}

// A path always gets a new vertex. A triangle shares one that is already on the spot.
static uint32_t add_vertex(Triangulator *self, const double xy[2], bool shared)
{
    MapValue *number = map_put(&self->numbers, hash_add_real(hash_add_real(0, xy[0]), xy[1]) >> 1);
    if (!shared || !number->number)
        LIST_PUSH(self->set->vertices, (LatLon){clamp(xy[1], -90, 90), xy[0] / self->squeeze});
    number->number = number->number ? number->number : self->set->vertices.count;
    return (uint32_t)number->number - 1;
}

static void add_path(Triangulator *self, const GEOSGeometry *ring, bool outer)
{
    load_ring(self, ring, outer);
    LIST_PUSH(self->set->paths,
              (Slice){(uint32_t)self->set->vertices.count, (uint32_t)self->xy.count / 2});
    for (size_t i = 0; i < self->xy.count; i += 2)
        add_vertex(self, self->xy.items + i, false);
}

static bool add_triangles(Triangulator *self, const GEOSGeometry *polygon)
{
    GEOSGeometry *triangles = GEOSConstrainedDelaunayTriangulation_r(self->geos, polygon);
    for (int i = 0; triangles && i < GEOSGetNumGeometries_r(self->geos, triangles); i++) {
        load_ring(self,
                  GEOSGetExteriorRing_r(self->geos, GEOSGetGeometryN_r(self->geos, triangles, i)),
                  true);
        for (size_t corner = 0; corner < 3 && self->xy.count == 8; corner++) {
            const uint32_t number = add_vertex(self, self->xy.items + 2 * corner, true);
            LIST_PUSH(self->set->corners, number);
        }
    }
    GEOSGeom_destroy_r(self->geos, triangles);
    return triangles != NULL;
}

// West, south, east and north.
static void find_box(const Triangulator *self, const GEOSGeometry *shape, double box[4])
{
    GEOSGeom_getXMin_r(self->geos, shape, &box[0]);
    GEOSGeom_getYMin_r(self->geos, shape, &box[1]);
    GEOSGeom_getXMax_r(self->geos, shape, &box[2]);
    GEOSGeom_getYMax_r(self->geos, shape, &box[3]);
}

static bool is_collection(const Triangulator *self, const GEOSGeometry *shape)
{
    const int type = GEOSGeomTypeId_r(self->geos, shape);
    return type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION;
}

static bool is_polygon(const Triangulator *self, const GEOSGeometry *shape)
{
    return GEOSGeomTypeId_r(self->geos, shape) == GEOS_POLYGON &&
           GEOSisEmpty_r(self->geos, shape) == 0;
}

// What GEOS fails on, such as some holes that touch, is also cut up until it succeeds.
static void add_pieces(Triangulator *self, const GEOSGeometry *shape, int32_t depth)
{
    for (int i = 0;
         shape && is_collection(self, shape) && i < GEOSGetNumGeometries_r(self->geos, shape); i++)
        add_pieces(self, GEOSGetGeometryN_r(self->geos, shape, i), depth);
    if (!shape || !is_polygon(self, shape))
        return;
    double box[4];
    find_box(self, shape, box);
    const bool wide = box[2] - box[0] > WIDEST_PIECE_DEG * self->squeeze,
               small = !wide && GEOSGetNumCoordinates_r(self->geos, shape) <= MOST_IN_PIECE;
    if (((small || depth == DEEPEST_CUT) && add_triangles(self, shape)) || depth == DEEPEST_CUT)
        return;
    const int32_t axis = !wide && box[3] - box[1] > box[2] - box[0];
    for (int32_t half = 0; half < 2; half++) {
        double part[4] = {box[0] - 1, box[1] - 1, box[2] + 1, box[3] + 1};
        part[axis + 2 * half] = (box[axis] + box[axis + 2]) / 2;
        GEOSGeometry *frame =
                         GEOSGeom_createRectangle_r(self->geos, part[0], part[1], part[2], part[3]),
                     *piece = frame ? GEOSIntersection_r(self->geos, shape, frame) : NULL;
        add_pieces(self, piece, small ? max_i32(depth + 1, DEEPEST_CUT - 6) : depth + 1);
        GEOSGeom_destroy_r(self->geos, piece);
        GEOSGeom_destroy_r(self->geos, frame);
    }
}

static void end_fill(Triangulator *self, size_t first_corner, double tolerance_m)
{
    LIST_PUSH(self->set->fills,
              (Fill){{(uint32_t)first_corner, (uint32_t)(self->set->corners.count - first_corner)},
                     (float)tolerance_m});
}

static void add_coarser_fills(Triangulator *self, const GEOSGeometry *polygon)
{
    double box[4];
    find_box(self, polygon, box);
    const double width = fmax(box[2] - box[0], box[3] - box[1]);
    int count = GEOSGetNumCoordinates_r(self->geos, polygon);
    double tolerance = FINEST_SHARE * width;
    while (count >= FEWEST_TO_SIMPLIFY && tolerance < COARSEST_SHARE * width) {
        GEOSGeometry *simple = GEOSSimplify_r(self->geos, polygon, tolerance);
        const int fewer = simple ? GEOSGetNumCoordinates_r(self->geos, simple) : count;
        if (fewer > 0 && 3 * fewer <= 2 * count) {
            const size_t first = self->set->corners.count;
            add_pieces(self, simple, 0);
            end_fill(self, first, tolerance * DEGREE_M);
            count = fewer;
        }
        GEOSGeom_destroy_r(self->geos, simple);
        tolerance *= COARSENING;
    }
}

static bool add_shape(Triangulator *self, const GEOSGeometry *shape, const Feature *like)
{
    bool added = false;
    for (int i = 0; is_collection(self, shape) && i < GEOSGetNumGeometries_r(self->geos, shape);
         i++)
        added = add_shape(self, GEOSGetGeometryN_r(self->geos, shape, i), like) || added;
    if (!is_polygon(self, shape))
        return added;
    FeatureSet *set = self->set;
    Feature feature = *like;
    const int holes = GEOSGetNumInteriorRings_r(self->geos, shape);
    feature.paths = (Slice){(uint32_t)set->paths.count, 1 + (uint32_t)holes};
    feature.fills.first = (uint32_t)set->fills.count;
    map_free(&self->numbers);
    add_path(self, GEOSGetExteriorRing_r(self->geos, shape), true);
    for (int i = 0; i < holes; i++)
        add_path(self, GEOSGetInteriorRingN_r(self->geos, shape, i), false);
    // A roof must have its walls' own vertices, so it is never cut. One that fails lies flat.
    const size_t first = set->corners.count;
    if (feature.kind != FEATURE_BUILDING || !add_triangles(self, shape)) {
        feature.kind = FEATURE_AREA;
        add_pieces(self, shape, 0);
    }
    end_fill(self, first, 0);
    if (feature.kind == FEATURE_AREA)
        add_coarser_fills(self, shape);
    feature.fills.count = (uint32_t)set->fills.count - feature.fills.first;
    LIST_PUSH(set->features, feature);
    return true;
}

bool triangulator_add(Triangulator *triangulator, OGRGeometryH polygon, const Feature *like,
                      FeatureSet *set)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(polygon, &box);
    triangulator->set = set;
    triangulator->squeeze = fmax(cos(radians((box.MinY + box.MaxY) / 2)), 0.05);
    GEOSGeometry *shape = make_polygon(triangulator, polygon);
    const bool added = shape && add_shape(triangulator, shape, like);
    GEOSGeom_destroy_r(triangulator->geos, shape);
    return added;
}
