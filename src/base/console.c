#include "base/console.h"

#include <stdatomic.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/numbers.h"

enum { REMEMBERED_LINES = 16 };

static void print_line(void *context, const char *line)
{
    (void)context;
    fprintf(stderr, "terrawave: %s\n", line);
}

static void print_once(void *context, const char *line)
{
    static _Atomic uint64_t said[REMEMBERED_LINES];
    static atomic_uint count;
    const uint64_t hash = hash_add_text(1, line);
    for (size_t i = 0; i < REMEMBERED_LINES; i++)
        if (said[i] == hash)
            return;
    said[count++ % REMEMBERED_LINES] = hash;
    print_line(context, line);
}

const Listener console = {print_once, NULL}, console_always = {print_line, NULL};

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
