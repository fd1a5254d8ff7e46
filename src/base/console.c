#include "base/console.h"

#include <stdio.h>

#include "base/memory.h"

static void print_line(void *context, const char *line)
{
    (void)context;
    fprintf(stderr, "terrawave: %s\n", line);
}

const Listener console = {print_line, NULL};

Status error_report(const Error *error)
{
    notice("%s", error->text);
    return error->status == STATUS_NEEDS_HEIGHTS ? STATUS_FAILED : error->status;
}

static void report_and_exit(void)
{
    notice("out of memory");
    _Exit(STATUS_FAILED);
}

void console_exit_when_out_of_memory(void)
{
    memory_set_last_resort(report_and_exit);
}
