#include "source/terrain_info.h"

#include <stdio.h>

#include "base/memory.h"

void terrain_add_credit(TerrainInfo *info, const char *credits)
{
    while (*credits) {
        const char *end = strstr(credits, CREDIT_SEPARATOR);
        char *credit =
            text_format("%.*s", (int)(end ? (size_t)(end - credits) : strlen(credits)), credits);
        const size_t used = strlen(info->credit), room = sizeof info->credit - used;
        if (!strstr(info->credit, credit) && strlen(credit) + sizeof CREDIT_SEPARATOR <= room)
            snprintf(info->credit + used, room, "%s%s", used ? CREDIT_SEPARATOR : "", credit);
        credits = end ? end + strlen(CREDIT_SEPARATOR) : "";
        free(credit);
    }
}

const char *layer_name(LayerId layer)
{
    static const char *const names[LAYER_COUNT] = {"height", "imagery", "height_mask",
                                                   "imagery_mask"};
    return names[layer];
}

LayerId layer_mask(LayerId layer)
{
    return layer == LAYER_HEIGHT ? LAYER_HEIGHT_MASK : LAYER_IMAGERY_MASK;
}

bool layer_is_imagery(LayerId layer)
{
    return layer == LAYER_IMAGERY || layer == LAYER_IMAGERY_MASK;
}

double imagery_offset(const TerrainInfo *info)
{
    return (ldexp(1, info->shift) - 1) / 2;
}

GridPoint imagery_point(const TerrainInfo *info, GridPoint height_point)
{
    const double offset = imagery_offset(info);
    return (GridPoint){ldexp(height_point.x, info->shift) + offset,
                       ldexp(height_point.y, info->shift) + offset};
}

double imagery_offset_at(const TerrainInfo *info, int32_t level)
{
    return info->layers[LAYER_IMAGERY].kind == PYRAMID_PICTURES
               ? ldexp(0.5, info->shift - level) - 0.5
               : ldexp(imagery_offset(info), -level);
}

Rect layer_bounds(const TerrainInfo *info, LayerId layer)
{
    const Rect all = pyramid_level(&info->layers[layer].pyramid, 0), ground = info->grid.ground;
    const int32_t scale = layer_is_imagery(layer) ? 1 << max_i32(info->shift, 0) : 1;
    return rect_is_empty(ground)
               ? all
               : rect_overlap(all, (Rect){ground.x * scale, ground.y * scale, ground.width * scale,
                                          ground.height * scale});
}

Stitcher layer_stitcher(const TerrainInfo *info, LayerId layer, const Kernels *kernels)
{
    return (Stitcher){.kernels = kernels,
                      .pyramid = info->layers[layer].pyramid,
                      .weighting = {.stitching = DEFAULT_STITCHING,
                                    .bounds = layer_bounds(info, layer),
                                    .wraps = grid_wraps(&info->grid)},
                      .kind = info->layers[layer].kind,
                      .alignment = layer == LAYER_HEIGHT        ? ALIGN_CUBIC
                                   : layer == LAYER_HEIGHT_MASK ? ALIGN_SPREAD
                                                                : ALIGN_OWN};
}

void heights_to_metres(const TerrainInfo *info, float *heights, size_t count)
{
    const double scale = info->height_scale, offset = info->height_offset;
    for (size_t i = 0; i < count; i++)
        heights[i] = (float)((double)heights[i] * scale + offset);
}

uint64_t block_key(LayerId layer, BlockId id)
{
    return (uint64_t)layer << 56 | (uint64_t)(id.level + 8) << 48 |
           (uint64_t)(id.y & 0xffffff) << 24 | (uint64_t)(id.x & 0xffffff);
}
