#include "import/vector/placing.h"

#include <cpl_error.h>

#include "base/numbers.h"
#include "import/crs.h"

// Over this far, a line that is straight in one CRS is straight in any other to a few centimetres.
// A continent's outline is cut into no more than so many steps.
#define LONGEST_EDGE_M 1000.0
#define LONGEST_EDGE_DEG 0.01
#define MOST_STEPS_ACROSS 500.0

bool placing_open(Placing *placing, OGRLayerH layer, const OverlayRequest *request, Error *error)
{
    Atlas atlas = {0};
    OGRSpatialReferenceH own = request->crs ? NULL : OGR_L_GetSpatialRef(layer);
    const Crs *crs = request->crs ? atlas_parse(&atlas, request->crs, NULL)
                     : own        ? atlas_add(&atlas, own, NULL)
                                  : NULL;
    bool ok =
        crs || !request->crs ||
        FAIL_USAGE(error, "--overlay-crs takes a CRS such as EPSG:2056, not '%s'", request->crs);
    // A GeoPackage with no CRS has a local one.
    if (crs && crs->globe) {
        // The layer's own knows in which order the file has its axes.
        placing->transformation =
            OCTNewCoordinateTransformation(own ? own : crs->reference, crs->globe->reference);
        placing->unit_m = crs->kind == CRS_PROJECTED ? crs->unit : 0;
        ok = placing->transformation ||
             FAIL(error, "its CRS, %s, has no way to latitude and longitude: %s", crs_name(crs),
                  CPLGetLastErrorMsg());
    }
    atlas_free(&atlas);
    return ok;
}

void placing_close(Placing *placing)
{
    if (placing->transformation)
        OCTDestroyCoordinateTransformation(placing->transformation);
    *placing = (Placing){0};
}

// Each longitude goes a whole number of turns to be near the last. An edge along a whole parallel,
// as a map of the world has, stays. Returns whether all is in range.
static bool unwrap(OGRGeometryH geometry, double *last_deg)
{
    bool ok = true;
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        ok = unwrap(OGR_G_GetGeometryRef(geometry, i), last_deg) && ok;
    const int count = OGR_G_GetGeometryCount(geometry) ? 0 : OGR_G_GetPointCount(geometry);
    double shift_deg = 0;
    for (int i = 0; i < count; i++) {
        const double lon_deg = OGR_G_GetX(geometry, i), lat_deg = OGR_G_GetY(geometry, i),
                     step_deg = lon_deg + shift_deg - *last_deg;
        if (!(fabs(lat_deg) <= 90.000001 && fabs(lon_deg) <= 540))
            return false;
        if (fabs(step_deg) > 180 && fabs(fabs(step_deg) - 360) > 1e-9 && fabs(shift_deg) < 3600)
            shift_deg -= 360 * round(step_deg / 360);
        *last_deg = lon_deg + shift_deg;
        OGR_G_SetPoint_2D(geometry, i, *last_deg, clamp(lat_deg, -90, 90));
    }
    return ok;
}

static void cut_edges(OGRGeometryH geometry, double longest)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(geometry, &box);
    const double width = hypot(box.MaxX - box.MinX, box.MaxY - box.MinY);
    if (width > longest && isfinite(width))
        OGR_G_Segmentize(geometry, fmax(longest, width / MOST_STEPS_ACROSS));
}

bool placing_apply(const Placing *placing, OGRGeometryH geometry, bool keep_edges)
{
    OGR_G_FlattenTo2D(geometry);
    if (placing->unit_m > 0 && !keep_edges)
        cut_edges(geometry, LONGEST_EDGE_M / placing->unit_m);
    if ((placing->transformation &&
         OGR_G_Transform(geometry, placing->transformation) != OGRERR_NONE) ||
        !unwrap(geometry, &(double){NAN}))
        return false;
    if (placing->unit_m == 0 && !keep_edges)
        cut_edges(geometry, LONGEST_EDGE_DEG);
    return true;
}
