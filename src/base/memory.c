#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

static void *or_exit(void *memory)
{
    if (!memory) {
        notice("out of memory");
        _Exit(STATUS_FAILED);
    }
    return memory;
}

void *memory_new(size_t count, size_t size)
{
    return or_exit(reallocarray(NULL, count ? count : 1, size));
}

void *memory_zeroed(size_t count, size_t size)
{
    return or_exit(calloc(count ? count : 1, size));
}

void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    const size_t doubled = *capacity ? 2 * *capacity : 16;
    *capacity = needed > doubled ? needed : doubled;
    return or_exit(reallocarray(items, *capacity, size));
}

void *memory_for_bulk(size_t count, size_t size)
{
    enum { HUGE_PAGE = 2 << 20 };
    if (count < HUGE_PAGE / 4 / size || count > SIZE_MAX / 2 / size)
        return memory_new(count, size);
    const size_t bytes = (count * size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    void *memory = or_exit(aligned_alloc(HUGE_PAGE, bytes));
    madvise(memory, bytes, MADV_HUGEPAGE);
    return memory;
}

char *text_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return or_exit(length < 0 ? NULL : text);
}
