#include "pack_writer/sidecars.h"

#include "base/files.h"

#define SCALE_ENDING ".aux.xml"
#define MASK_ENDING ".msk"

// Takes over the text.
static bool write_text(const char *folder, const char *name, char *text, Error *error)
{
    char *path = text_format("%s/%s", folder, name);
    const bool ok = file_write(path, text, strlen(text), error);
    free(path);
    free(text);
    return ok;
}

static char *format_scale(const Manifest *manifest)
{
    return text_format(
        "<PAMDataset>\n <PAMRasterBand band=\"1\">\n  <UnitType>m</UnitType>\n"
        "  <Offset>%.17g</Offset>\n  <Scale>%.17g</Scale>\n </PAMRasterBand>\n</PAMDataset>\n",
        manifest->info.height_offset, manifest->info.height_scale);
}

// GDAL takes NAME.msk for the mask of NAME, in any format that it reads. This one only points.
static bool write_mask_sidecar(const char *folder, const Manifest *manifest, LayerId layer,
                               Error *error)
{
    const Layer *mask = &manifest->info.layers[layer_mask(layer)];
    if (!mask->present)
        return true;
    char *name = text_format("%s" MASK_ENDING, layer_file(layer));
    const bool ok = write_text(
        folder, name,
        text_format(
            "<VRTDataset rasterXSize=\"%d\" rasterYSize=\"%d\">\n <Metadata>\n"
            "  <MDI key=\"INTERNAL_MASK_FLAGS_1\">2</MDI>\n"
            "  <MDI key=\"INTERNAL_MASK_FLAGS_2\">2</MDI>\n"
            "  <MDI key=\"INTERNAL_MASK_FLAGS_3\">2</MDI>\n </Metadata>\n"
            " <VRTRasterBand dataType=\"Byte\" band=\"1\">\n  <SimpleSource>\n"
            "   <SourceFilename relativeToVRT=\"1\">%s</SourceFilename>\n"
            "   <SourceBand>1</SourceBand>\n  </SimpleSource>\n </VRTRasterBand>\n</VRTDataset>\n",
            mask->pyramid.width, mask->pyramid.height, layer_file(layer_mask(layer))),
        error);
    free(name);
    return ok;
}

bool sidecars_write(const char *folder, const Manifest *manifest, Error *error)
{
    return write_text(folder, "height.jp2" SCALE_ENDING, format_scale(manifest), error) &&
           write_mask_sidecar(folder, manifest, LAYER_HEIGHT, error) &&
           write_mask_sidecar(folder, manifest, LAYER_IMAGERY, error);
}

// GDAL and QGIS also leave statistics beside any file that they open.
bool is_pack_sidecar(const char *name)
{
    return path_has_extension(name, ".jp2" SCALE_ENDING) ||
           path_has_extension(name, ".jp2" MASK_ENDING);
}
