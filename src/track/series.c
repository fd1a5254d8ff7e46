#include "track/series.h"

#include "base/memory.h"
#include "base/numbers.h"

static size_t before(size_t index, size_t by)
{
    return index > by ? index - by : 0;
}

void series_smooth(double *values, size_t count, size_t radius)
{
    double *copy = NEW(double, count);
    for (int32_t pass = 0; pass < 3 && count > 0; pass++) {
        memcpy(copy, values, count * sizeof *copy);
        double sum = (double)radius * copy[0];
        for (size_t i = 0; i < radius; i++)
            sum += copy[min_size(i, count - 1)];
        for (size_t i = 0; i < count; i++) {
            sum += copy[min_size(i + radius, count - 1)];
            values[i] = sum / (double)(2 * radius + 1);
            sum -= copy[before(i, radius)];
        }
    }
    free(copy);
}

void series_smooth_upwards(double *values, size_t count, size_t radius)
{
    double *copy = memcpy(NEW(double, count), values, count * sizeof *copy);
    for (size_t i = 0; i < count; i++)
        for (size_t j = before(i, 3 * radius); j <= i + 3 * radius && j < count; j++)
            values[i] = fmax(values[i], copy[j]);
    free(copy);
    series_smooth(values, count, radius);
}

void series_limit_slope(double *values, size_t count, double step)
{
    for (size_t i = 1; i < count; i++)
        values[i] = fmax(values[i], values[i - 1] - step);
    for (size_t i = count; i-- > 1;)
        values[i - 1] = fmax(values[i - 1], values[i] - step);
}

// Hoare's selection.
double series_median(double *values, size_t count)
{
    const ptrdiff_t middle = (ptrdiff_t)count / 2;
    for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
        const double pivot = values[middle];
        ptrdiff_t a = low, b = high;
        while (a <= b) {
            while (values[a] < pivot)
                a++;
            while (pivot < values[b])
                b--;
            if (a <= b) {
                const double kept = values[a];
                values[a++] = values[b];
                values[b--] = kept;
            }
        }
        low = b < middle ? a : low;
        high = middle < a ? b : high;
    }
    return values[middle];
}
