#include "source/height_tint.h"

#include "base/memory.h"

void height_tint(const TerrainInfo *info, const float *heights_m, const float *shares, size_t count,
                 float *rgb)
{
    static const float stops[][3] = {{96, 134, 88},   {104, 138, 86},  {128, 148, 96},
                                     {156, 156, 116}, {156, 146, 128}, {160, 154, 150},
                                     {224, 226, 230}, {246, 248, 252}, {252, 253, 255}};
    const int32_t last = (int32_t)COUNT_OF(stops) - 1;
    // Hills get no snow: only great relief reaches the top of the scale.
    const float low_m = (float)info->height_range_m[0],
                relief_m = (float)info->height_range_m[1] - low_m;
    const float span_m = clamp_f32(3400, relief_m, 1.7f * relief_m) + 1e-3f;
    const float per_metre = (float)last / span_m;
    for (size_t i = 0; i < count; i++) {
        const float place = clamp_f32((heights_m[i] - low_m) * per_metre, 0, (float)last - 1e-3f);
        const int32_t stop = (int32_t)place;
        for (size_t c = 0; c < 3; c++)
            rgb[c * count + i] = mix_f32(
                rgb[c * count + i],
                mix_f32(stops[stop][c], stops[stop + 1][c], place - (float)stop), shares[i]);
    }
}
