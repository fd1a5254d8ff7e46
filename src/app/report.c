#include "app/report.h"

#include <math.h>

#include "base/memory.h"

json_t *report_number(double value, int decimals)
{
    const double scale = pow(10, decimals);
    return isfinite(value) ? json_real(round(value * scale) / scale) : json_null();
}

json_t *report_text(const char *text)
{
    json_t *value = json_string(text);
    if (value)
        return value;
    char *plain = text_format("%s", text);
    for (char *c = plain; *c; c++)
        if ((unsigned char)*c >= 0x80)
            *c = '?';
    value = json_string(plain);
    free(plain);
    return value;
}

void report_print(json_t *value)
{
    json_dumpf(value, stdout, JSON_REAL_PRECISION(13));
    putchar('\n');
    json_decref(value);
}
