#include "import/level_ground.h"

// Cells of 2^this pixels cost next to nothing to pack.
enum { COARSEST_SHIFT = 4, LEAST_CELLS = 16 };

static bool read_zeros(void *context, Rect samples, int32_t worker, float *planes, Error *error)
{
    (void)context, (void)worker, (void)error;
    memset(planes, 0, rect_area(samples) * sizeof *planes);
    return true;
}

GeoRaster level_ground_under(const Frame *photo)
{
    // Larger cells would overhang a pole, or not close the turn.
    int32_t shift = frame_is_vast(photo) ? 0 : COARSEST_SHIFT;
    while (shift > 0 && min_i32(photo->width, photo->height) >> shift < LEAST_CELLS)
        shift--;
    const Frame frame = frame_part(photo, frame_cells(photo), shift);
    return (GeoRaster){
        .frame = frame,
        .raster = {frame.width, frame.height, read_zeros, NULL, frame_cells(&frame), NULL},
        .components = 1};
}
