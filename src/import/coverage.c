#include "import/coverage.h"

#include <cpl_minixml.h>
#include <cpl_string.h>

// Anything smaller can be read through in minutes.
#define HUGE_AREA 0x1p32

static int32_t edge_of(double place, int32_t size)
{
    return (int32_t)clamp(isnan(place) ? 0 : place, 0, size);
}

// Returns false if some source does not say where it lies.
static bool add_vrt_sources(const CPLXMLNode *band, Rect all, Rects *pieces)
{
    for (const CPLXMLNode *node = band->psChild; node; node = node->psNext) {
        if (node->eType != CXT_Element || !strstr(node->pszValue, "Source"))
            continue;
        if (!CPLGetXMLValue(node, "DstRect.xSize", NULL))
            return false;
        const double x = CPLAtof(CPLGetXMLValue(node, "DstRect.xOff", "0")),
                     y = CPLAtof(CPLGetXMLValue(node, "DstRect.yOff", "0")),
                     width = CPLAtof(CPLGetXMLValue(node, "DstRect.xSize", "0")),
                     height = CPLAtof(CPLGetXMLValue(node, "DstRect.ySize", "0"));
        const Rect piece = rect_spanning(
            edge_of(round(x), all.width), edge_of(round(y), all.height),
            edge_of(round(x + width), all.width) - 1, edge_of(round(y + height), all.height) - 1);
        if (!rect_is_empty(piece))
            LIST_PUSH(*pieces, piece);
    }
    return true;
}

// GDAL's own answer for a VRT costs a polygon operation for each source, every time it is asked.
static void find_in_vrt(GDALDatasetH dataset, Rect all, Rects *pieces)
{
    char **text = GDALGetMetadata(dataset, "xml:VRT");
    CPLXMLNode *tree = text && *text ? CPLParseXMLString(*text) : NULL;
    const CPLXMLNode *band = tree ? CPLGetXMLNode(tree, "=VRTDataset.VRTRasterBand") : NULL;
    if (band && (CPLGetXMLValue(band, "subClass", NULL) || !add_vrt_sources(band, all, pieces)))
        pieces->count = 0;
    CPLDestroyXMLNode(tree);
}

// Halves `blocks` until each piece is all stored or all missing.
static void find_in_blocks(GDALRasterBandH band, const int size[2], Rect all, Rect blocks,
                           Rects *pieces)
{
    const int32_t x = blocks.x * size[0], y = blocks.y * size[1];
    const Rect samples = {x, y, (int32_t)fmin((double)blocks.width * size[0], all.width - x),
                          (int32_t)fmin((double)blocks.height * size[1], all.height - y)};
    const int status = GDALGetDataCoverageStatus(band, samples.x, samples.y, samples.width,
                                                 samples.height, 0, NULL);
    if (status == GDAL_DATA_COVERAGE_STATUS_EMPTY)
        return;
    if (!(status & GDAL_DATA_COVERAGE_STATUS_EMPTY) || rect_area(blocks) == 1) {
        LIST_PUSH(*pieces, samples);
        return;
    }
    Rect first = blocks, second = blocks;
    if (blocks.width > blocks.height) {
        second.x += first.width /= 2;
        second.width -= first.width;
    } else {
        second.y += first.height /= 2;
        second.height -= first.height;
    }
    find_in_blocks(band, size, all, first, pieces);
    find_in_blocks(band, size, all, second, pieces);
}

void coverage_find(GDALDatasetH dataset, Rects *pieces)
{
    const Rect all = {0, 0, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)};
    if ((double)rect_area(all) <= HUGE_AREA)
        return;
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    int size[2];
    GDALGetBlockSize(band, &size[0], &size[1]);
    if (EQUAL(GDALGetDriverShortName(GDALGetDatasetDriver(dataset)), "VRT"))
        find_in_vrt(dataset, all, pieces);
    else
        find_in_blocks(band, size, all,
                       (Rect){0, 0, (all.width - 1) / size[0] + 1, (all.height - 1) / size[1] + 1},
                       pieces);
    double covered = 0;
    for (size_t i = 0; i < pieces->count; i++)
        covered += (double)rect_area(pieces->items[i]);
    if (covered > 0.75 * (double)rect_area(all))
        pieces->count = 0;
}

void coverage_blank(const Rects *pieces, Rect samples, float *plane)
{
    uint8_t *inside = NEW_ZEROED(uint8_t, rect_area(samples));
    for (size_t i = 0; i < pieces->count; i++) {
        const Rect part = rect_overlap(pieces->items[i], samples);
        for (int32_t y = part.y; part.width > 0 && y <= rect_last_y(part); y++)
            memset(inside + rect_index(samples, part.x, y), 1, (size_t)part.width);
    }
    for (size_t i = 0; i < rect_area(samples); i++)
        plane[i] = inside[i] ? plane[i] : NAN;
    free(inside);
}
