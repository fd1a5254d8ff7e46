// The stream power law, dh/dt = uplift - K * sqrt(catchment) * slope, solved implicitly from the
// lakes upstream (Braun and Willett, 2013), on a grid that is doubled as the valleys take shape.
#include "demo/erosion.h"

#include "base/memory.h"

enum { COARSEST = 64 };

#define UPLIFT_M 70.0f // a step, where it is strongest
#define ERODIBILITY 0.27f

typedef struct {
    Field height, catchment;
    Field uplift; // 0 to about 1; negative in the lakes
    Field hardness;
    float cell_m;
    int32_t *receivers, *order;
    float *distances_m; // to the receiver
} Land;

// Two winding lakes cross the land, and the ground rises faster the further it is from them.
static Field plan_uplift(void)
{
    const Field uplift = field_noise(4 * COARSEST, 2, 0.5f, 11),
                bends = field_noise(4 * COARSEST, 1, 0.55f, 29);
    for (int32_t y = 0; y < uplift.size; y++) {
        for (int32_t x = 0; x < uplift.size; x++) {
            const float along =
                (float)(x + y) / (float)uplift.size + 0.1f * *field_cell(bends, x, y);
            const float from_lake = 2 * fabsf(along - floorf(along + 0.5f));
            float *value = field_cell(uplift, x, y);
            *value = (from_lake - 0.085f + 0.05f * *value) * (1 + 0.2f * *value);
            *value = *value < 0 ? *value : *value * 2.2f / (1 + 1.2f * *value);
        }
    }
    free(bends.values);
    return uplift;
}

static float sample_scaled(Field field, const Land *land, int32_t cell)
{
    const int32_t size = land->height.size, row = cell / size;
    const float scale = (float)field.size / (float)size;
    return field_sample(field, (float)(cell & (size - 1)) * scale, (float)row * scale);
}

// Each cell drains to its steepest neighbour. A little chance keeps rivers off the grid's axes.
static void find_receivers(const Land *land, const float *uplift, uint64_t seed)
{
    static const int32_t steps[8][2] = {{1, 0}, {0, 1},  {-1, 0},  {0, -1},
                                        {1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
    const Field height = land->height;
    for (int32_t cell = 0; cell < height.size * height.size; cell++) {
        const int32_t x = cell & (height.size - 1), y = cell / height.size;
        const uint64_t chance = hash_add(seed, (uint64_t)cell);
        float steepest = 0;
        int32_t best = -1;
        for (int32_t n = 0; n < 8; n++) {
            const float favour = (n < 4 ? 1 : 0.7071f) * (300 + (float)(chance >> 8 * n & 255));
            const float slope =
                (height.values[cell] - *field_cell(height, x + steps[n][0], y + steps[n][1])) *
                favour;
            best = slope > steepest ? n : best;
            steepest = max_f32(slope, steepest);
        }
        const bool drains = best >= 0 && uplift[cell] > 0;
        land->receivers[cell] =
            drains ? (int32_t)(field_cell(height, x + steps[best][0], y + steps[best][1]) -
                               height.values)
                   : cell;
        land->distances_m[cell] = land->cell_m * (best < 4 ? 1 : 1.4142f);
    }
}

// Orders the cells from the ridges down, and sums their catchments on the way.
static void accumulate(const Land *land)
{
    const int32_t count = land->height.size * land->height.size;
    uint8_t *donors = NEW_ZEROED(uint8_t, count);
    for (int32_t cell = 0; cell < count; cell++) {
        land->catchment.values[cell] = land->cell_m * land->cell_m;
        if (land->receivers[cell] != cell)
            donors[land->receivers[cell]]++;
    }
    int32_t placed = 0;
    for (int32_t start = 0; start < count; start++) {
        for (int32_t cell = start; donors[cell] == 0; cell = land->receivers[cell]) {
            donors[cell] = UINT8_MAX;
            land->order[placed++] = cell;
            if (land->receivers[cell] == cell)
                break;
            land->catchment.values[land->receivers[cell]] += land->catchment.values[cell];
            donors[land->receivers[cell]]--;
        }
    }
    free(donors);
}

static void erode(Land *land, int32_t steps, float duration)
{
    const int32_t count = land->height.size * land->height.size;
    float *height = land->height.values, *uplift = NEW(float, count), *steepest = NEW(float, count);
    for (int32_t cell = 0; cell < count; cell++) {
        uplift[cell] = sample_scaled(land->uplift, land, cell);
        steepest[cell] = clamp_f32(0.55f + 0.4f * uplift[cell] +
                                       0.2f * sample_scaled(land->hardness, land, cell),
                                   0.3f, 2);
        height[cell] += 0.12f * land->cell_m * cell_noise(cell, 0, (uint64_t)count);
    }
    for (int32_t step = 0; step < steps; step++) {
        find_receivers(land, uplift, (uint64_t)count + (uint64_t)(step / 4));
        accumulate(land);
        for (int32_t i = count - 1; i >= 0; i--) {
            const int32_t cell = land->order[i], below = land->receivers[cell];
            const float risen = height[cell] + duration * UPLIFT_M * (uplift[cell] + 0.03f);
            const float cut = duration * ERODIBILITY * sqrtf(land->catchment.values[cell]) /
                              land->distances_m[cell];
            if (uplift[cell] <= 0)
                height[cell] = LAKE_LEVEL_M - 2 + 400 * uplift[cell];
            else if (below == cell) // a pit fills until it spills
                height[cell] = risen + 0.05f * land->cell_m;
            else
                height[cell] = min_f32((risen + cut * height[below]) / (1 + cut),
                                       height[below] + steepest[cell] * land->distances_m[cell]);
        }
    }
    free(uplift);
    free(steepest);
}

Landscape erode_landscape(int32_t size, float extent_m)
{
    const ptrdiff_t most = at(0, size, size);
    Land land = {.height = field_create(COARSEST),
                 .uplift = plan_uplift(),
                 .hardness = field_noise(256, 8, 0.75f, 5),
                 .receivers = NEW(int32_t, most),
                 .order = NEW_ZEROED(int32_t, most),
                 .distances_m = NEW(float, most)};
    for (int32_t cell = 0; cell < COARSEST * COARSEST; cell++)
        land.height.values[cell] = LAKE_LEVEL_M + 300 * sample_scaled(land.uplift, &land, cell);
    for (;;) {
        const int32_t across = land.height.size;
        land.cell_m = extent_m / (float)across;
        land.catchment = field_create(across);
        // Fine grids run briefly: they only add gullies to the valleys that coarse ones made.
        erode(&land, across <= 128 ? 120 : 6144 / across, min_f32(1, 160 / (float)across));
        if (across == size)
            break;
        free(land.catchment.values);
        land.height = field_doubled(land.height);
    }
    free(land.uplift.values);
    free(land.hardness.values);
    free(land.receivers);
    free(land.order);
    free(land.distances_m);
    return (Landscape){land.height, land.catchment};
}
