#include "import/place.h"

#include <cpl_vsi.h>
#include <gdal.h>

#include "import/fit.h"

// GeoJP2 is a one-pixel GeoTIFF in a box.
static bool make_geotiff(double transform[6], const Crs *crs, Bytes *out, Error *error)
{
    const char *path = "/vsimem/terrawave-geojp2.tif";
    GDALDatasetH dataset = GDALCreate(GDALGetDriverByName("GTiff"), path, 1, 1, 1, GDT_Byte, NULL);
    if (!dataset)
        return FAIL(error, "GDAL cannot write GeoTIFF: %s", CPLGetLastErrorMsg());
    GDALSetGeoTransform(dataset, transform);
    if (crs)
        GDALSetSpatialRef(dataset, crs->reference);
    GDALClose(dataset);
    vsi_l_offset size = 0;
    const GByte *data = VSIGetMemFileBuffer(path, &size, FALSE);
    bytes_append(out, data, size);
    VSIUnlink(path);
    return true;
}

// A heightmap with no place is centred on latitude 0, longitude 0, at true scale.
static const Crs *stand_in_crs(Atlas *atlas, const Frame *frame, Body body)
{
    double e[4];
    frame_extent(frame, e);
    const double unit_m = frame->crs ? frame->crs->unit : 1;
    char *shape = body_is_earth(body)
                      ? text_format("+datum=WGS84")
                      : text_format("+a=%.17g +f=%.17g", body.radius_m, body.flattening);
    char *text = text_format("+proj=tmerc %s +x_0=%.17g +y_0=%.17g +to_meter=%.17g", shape,
                             unit_m * (e[0] + e[2]) / 2, unit_m * (e[1] + e[3]) / 2, unit_m);
    const Crs *crs = atlas_parse(atlas, text, NULL);
    free(shape);
    free(text);
    return crs;
}

static void name_crs(const Crs *crs, TerrainInfo *info)
{
    const char *authority = OSRGetAuthorityName(crs->reference, NULL),
               *code = OSRGetAuthorityCode(crs->reference, NULL);
    if (authority && code)
        snprintf(info->crs, sizeof info->crs, "%s:%s", authority, code);
    else
        snprintf(info->crs, sizeof info->crs, "%s", crs_name(crs));
}

bool place_pack(Atlas *atlas, const Frame *heights, Body body, Manifest *manifest, PackInput *input,
                Error *error)
{
    Frame placed = *heights;
    if (heights->crs && heights->crs->globe)
        name_crs(heights->crs, &manifest->info);
    else
        placed.crs = stand_in_crs(atlas, heights, body);
    if (!placed.crs || !placed.crs->globe)
        return FAIL(error, "PROJ cannot find its database; install proj-data");
    const Fit fit = fit_frame(&placed, manifest);
    if (fit == FIT_NONE)
        return FAIL(error, "the DEM is too large to lie on its body; check its cell size and CRS");
    manifest->info.grid.body = body;
    manifest->is_wide = fit != FIT_REGION;
    bool ok = true;
    for (int32_t layer = LAYER_HEIGHT; ok && layer <= LAYER_IMAGERY; layer++) {
        double transform[6];
        manifest_layer_transform(manifest, (LayerId)layer, transform);
        ok = make_geotiff(transform, heights->crs, &input->geotiffs[layer], error);
    }
    return ok;
}
