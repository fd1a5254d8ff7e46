#include "render/cpu/raster_kernels.h"

const RasterKernels *raster_kernels(VectorSet set)
{
    const bool best = set == VECTORS_BEST;
#if defined(HAVE_X86_KERNELS)
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
    if ((best || set == VECTORS_AVX512) && avx2 && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return &avx512_raster_kernels;
    if ((best || set == VECTORS_AVX2) && avx2)
        return &avx2_raster_kernels;
#endif
    return best || set == VECTORS_PLAIN ? &plain_raster_kernels : NULL;
}
