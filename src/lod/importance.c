#include "lod/importance.h"

// The paper's beta. With it, a block a tenth of whose edges are sharp weighs the same as one whose
// colours spread over 28 levels of 255.
#define EDGE_WEIGHT 0.1
// Such a block is most important while its texels cover two pixels each. Every halving of
// V is then a level.
#define MOST_IMPORTANT 0.02

double importance_value(Appearance appearance, double texel_pixels, double facing)
{
    return texel_pixels * facing *
           fmin(EDGE_WEIGHT * appearance.sharp_edges / 255, appearance.colour_variance / 65535.0);
}

int32_t importance_level(double value)
{
    int32_t level = 0;
    while (level < IMPORTANCE_LEVELS - 1 && value < ldexp(MOST_IMPORTANT, -level))
        level++;
    return level;
}

int32_t importance_reduction(const ResolutionTable *table, Appearance appearance, double value)
{
    return appearance.kind == CLASS_UNKNOWN
               ? 0
               : table->reductions[appearance.kind - 1][importance_level(value)];
}
