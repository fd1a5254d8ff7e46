#include "base/memory.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

static _Thread_local jmp_buf *guard;
static void (*unguarded)(void) = abort;

bool memory_guard(void (*body)(void *context), void *context)
{
    jmp_buf here, *const outer = guard;
    if (setjmp(here) != 0) {
        guard = outer;
        return false;
    }
    guard = &here;
    body(context);
    guard = outer;
    return true;
}

void memory_run_out(void)
{
    if (guard)
        longjmp(*guard, 1);
    unguarded();
    abort();
}

void memory_set_last_resort(void (*last_resort)(void))
{
    unguarded = last_resort;
}

static void *or_run_out(void *memory)
{
    if (!memory)
        memory_run_out();
    return memory;
}

void *memory_new(size_t count, size_t size)
{
    return or_run_out(reallocarray(NULL, count ? count : 1, size));
}

void *memory_zeroed(size_t count, size_t size)
{
    return or_run_out(calloc(count ? count : 1, size));
}

void *memory_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    const size_t doubled = *capacity ? 2 * *capacity : 16;
    *capacity = needed > doubled ? needed : doubled;
    return or_run_out(reallocarray(items, *capacity, size));
}

void *memory_for_bulk(size_t count, size_t size)
{
    enum { HUGE_PAGE = 2 << 20 };
    if (count < HUGE_PAGE / 4 / size || count > SIZE_MAX / 2 / size)
        return memory_new(count, size);
    const size_t bytes = (count * size + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    void *memory = or_run_out(aligned_alloc(HUGE_PAGE, bytes));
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
    return or_run_out(length < 0 ? NULL : text);
}
