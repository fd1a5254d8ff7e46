// A map's points, lines, areas and buildings, as the importer leaves them for the viewer: in
// latitude and longitude, with UTF-8 text, and with polygons cut into triangles.
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "geo/body.h"

// In a conversion's folder. The version is part of the cache's key.
#define FEATURES_FILE "features.bin"
#define FEATURES_VERSION "features-1"

typedef enum {
    FEATURE_POINT,
    FEATURE_LINE,
    FEATURE_AREA,
    FEATURE_BUILDING,
    FEATURE_KINDS
} FeatureKind;
typedef enum { POINT_PLAIN, POINT_PEAK, POINT_PLACE, POINT_TOWN, POINT_KINDS } PointKind;

// Some neighbouring items of a list.
typedef struct {
    uint32_t first, count;
} Slice;

// Triangles that cover a polygon to within a tolerance. They run counter-clockwise from above.
typedef struct {
    Slice corners;
    float tolerance_m;
} Fill;

typedef struct {
    double importance; // of a point
    // A point has one path of one vertex, and a line one. A polygon's end where they start, and
    // have its inside on their left; the first is its outside.
    Slice paths;
    Slice fills;            // finest first; a building has one, of its paths' own vertices
    uint32_t text;          // of a point; it may have two lines
    uint32_t ink, fill_ink; // 0xRRGGBBAA; 0 if the file gives none
    float width;            // of a line, in pixels of a 1280x720 picture; 0 if the file gives none
    float height_m;         // a building's own, or a point's over the sea; NaN if it is not known
    uint16_t kind, point_kind;
} Feature;

// Zero is empty.
typedef struct {
    LIST(Feature) features;
    LIST(Slice) paths;
    LIST(Fill) fills;
    LIST(LatLon) vertices;
    LIST(uint32_t) corners; // numbers of vertices, three to a triangle
    LIST(char) texts;       // each ends with a zero
    // Texts: whom to credit, and a line to tell the user each time that it is shown. Either may be
    // empty.
    uint32_t credit, notice;
} FeatureSet;

void feature_set_free(FeatureSet *set);
uint32_t feature_set_add_text(FeatureSet *set, const char *text);

// The file is for this machine's cache alone, and is in its own byte order.
Bytes feature_set_encode(const FeatureSet *set);
// Every number in the result is in range. The caller frees it, even on failure.
bool feature_set_decode(const uint8_t *data, size_t size, FeatureSet *set, Error *error);
