#include "source/pictures/map_frame.h"

#include <stdio.h>

#include "source/tiles/mercator.h"

// A texture's node is at least two samples wide.
enum { MOST_SHIFT = 7, FEWEST_LEVELS = 2 };

MapFrame map_frame_holding(Area area, int32_t height_zoom, int32_t imagery_zoom)
{
    imagery_zoom = min_i32(imagery_zoom, FINEST_IMAGERY_ZOOM);
    height_zoom = clamp_i32(max_i32(height_zoom, imagery_zoom - MOST_SHIFT), FEWEST_LEVELS,
                            FINEST_HEIGHT_ZOOM);
    MapFrame frame = {.zooms = {height_zoom, max_i32(imagery_zoom, height_zoom)}};
    for (int32_t zoom = 1; zoom <= height_zoom - FEWEST_LEVELS; zoom++) {
        const Rect tiles = mercator_cells(area, ldexp(1, zoom));
        if (rect_area(tiles) > 1)
            break;
        frame.root = (TileId){zoom, tiles.x, tiles.y};
    }
    return frame;
}

void map_frame_describe(const MapFrame *frame, Area area, TerrainInfo *info)
{
    const int32_t levels = frame->zooms[0] - frame->root.zoom, size = BLOCK_SIZE << levels;
    const double side = ldexp(BLOCK_SIZE, frame->zooms[0]), step_deg = 360 / side,
                 metres_per_deg = radians(EARTH_RADIUS_M);
    const int32_t left = frame->root.x * size, top = frame->root.y * size;
    const Graticule g = {left * step_deg - 180, step_deg, 180 - top * step_deg, -step_deg};
    // Cells that are partly outside are left out, unless that would leave too few.
    Rect ground = mercator_whole_cells(area, side);
    if (ground.width < 2 || ground.height < 2)
        ground = rect_grown(mercator_cells(area, side), 1);
    ground = rect_overlap((Rect){ground.x - left, ground.y - top, ground.width, ground.height},
                          (Rect){0, 0, size, size});
    info->grid = (Grid){.kind = GRID_MERCATOR,
                        .body = WGS84,
                        .width = size,
                        .height = size,
                        .transform = {g.lon_deg * metres_per_deg, step_deg * metres_per_deg, 0,
                                      g.row_deg * metres_per_deg, 0, -step_deg * metres_per_deg},
                        .graticule = g,
                        .ground = ground};
    info->shift = frame->zooms[1] - frame->zooms[0];
    snprintf(info->crs, sizeof info->crs, "EPSG:3857");
}

int32_t map_frame_zoom(const MapFrame *frame, LayerId layer, int32_t level)
{
    return frame->zooms[layer_is_imagery(layer)] - level;
}

TileId map_frame_picture(const MapFrame *frame, LayerId layer, BlockId id)
{
    const int32_t zoom = map_frame_zoom(frame, layer, id.level), depth = zoom - frame->root.zoom;
    return (TileId){zoom, (frame->root.x << depth) + id.x, (frame->root.y << depth) + id.y};
}
