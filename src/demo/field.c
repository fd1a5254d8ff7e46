#include "demo/field.h"

#include "base/memory.h"

Field field_create(int32_t size)
{
    return (Field){size, NEW_ZEROED(float, at(0, size, size))};
}

static float halfway(float a, float b, float c, float d)
{
    return (9 * (b + c) - a - d) / 16;
}

Field field_doubled(Field field)
{
    const Field fine = field_create(2 * field.size);
    for (int32_t y = 0; y < field.size; y++) {
        for (int32_t x = 0; x < field.size; x++) {
            *field_cell(fine, 2 * x, 2 * y) = *field_cell(field, x, y);
            *field_cell(fine, 2 * x + 1, 2 * y) =
                halfway(*field_cell(field, x - 1, y), *field_cell(field, x, y),
                        *field_cell(field, x + 1, y), *field_cell(field, x + 2, y));
        }
    }
    for (int32_t y = 1; y < fine.size; y += 2)
        for (int32_t x = 0; x < fine.size; x++)
            *field_cell(fine, x, y) =
                halfway(*field_cell(fine, x, y - 3), *field_cell(fine, x, y - 1),
                        *field_cell(fine, x, y + 1), *field_cell(fine, x, y + 3));
    free(field.values);
    return fine;
}

Field field_blurred(Field field, int32_t radius)
{
    const Field out = field_create(field.size);
    const double share = 1.0 / ((2 * radius + 1) * (2 * radius + 1));
    double *columns = NEW_ZEROED(double, field.size);
    const int32_t wrap = field.size - 1;
    for (int32_t y = -radius - 1; y < radius; y++)
        for (int32_t x = 0; x < field.size; x++)
            columns[x] += (double)*field_cell(field, x, y);
    for (int32_t y = 0; y < field.size; y++) {
        for (int32_t x = 0; x < field.size; x++)
            columns[x] += (double)*field_cell(field, x, y + radius) -
                          (double)*field_cell(field, x, y - radius - 1);
        double sum = 0;
        for (int32_t x = -radius - 1; x < radius; x++)
            sum += columns[x & wrap];
        for (int32_t x = 0; x < field.size; x++) {
            sum += columns[(x + radius) & wrap] - columns[(x - radius - 1) & wrap];
            *field_cell(out, x, y) = (float)(sum * share);
        }
    }
    free(columns);
    return out;
}

Field field_noise(int32_t size, int32_t waves, float roughness, uint64_t seed)
{
    Field field = field_create(2 * waves);
    float strength = sqrtf(3 * (1 - roughness * roughness));
    for (;; strength *= roughness) {
        for (int32_t y = 0; y < field.size; y++)
            for (int32_t x = 0; x < field.size; x++)
                *field_cell(field, x, y) +=
                    strength * cell_noise(x, y, seed + (uint64_t)field.size);
        if (field.size >= size)
            return field;
        field = field_doubled(field);
    }
}
