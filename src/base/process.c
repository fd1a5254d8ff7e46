#include "base/process.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text_file.h"

#include <stdlib.h>

double process_start_s(void)
{
    enum { FIELDS_BEFORE_START = 20 }; // after the name, which may itself hold spaces
    Error error;
    char *text = text_file_read("/proc/self/stat", 1 << 16, &error);
    const char *field = text ? strrchr(text, ')') : NULL;
    for (int i = 0; field && i < FIELDS_BEFORE_START; i++)
        field = strchr(field + 1, ' ');
    struct timespec boot;
    clock_gettime(CLOCK_BOOTTIME, &boot);
    const double age_s = field ? (double)boot.tv_sec + 1e-9 * (double)boot.tv_nsec -
                                     strtod(field, NULL) / (double)sysconf(_SC_CLK_TCK)
                               : 0;
    free(text);
    return clock_now_s() - age_s;
}

double process_peak_memory_mb(void)
{
    // Unlike getrusage, this does not count what the parent had before exec.
    Error error;
    char *text = text_file_read("/proc/self/status", 1 << 16, &error);
    const char *line = text ? strstr(text, "VmHWM:") : NULL;
    const double kilobytes = line ? strtod(line + strlen("VmHWM:"), NULL) : 0;
    free(text);
    return kilobytes / 1024;
}
