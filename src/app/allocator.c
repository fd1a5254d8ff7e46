#include "app/allocator.h"

#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/jobs.h"
#include "base/memory.h"

enum {
    // Workers allocate and free planes of up to a megabyte all the time. Mapping each one afresh
    // costs more in page faults than the work done on it.
    LARGEST_PLANE = 1100 << 10,
    // What a view of the default size needs. It is only address space until it is used.
    HEAP_RESERVE = 128 << 20,
    TRIM_SLACK = 8 << 20,
    DEFAULT_TOP_PAD = 128 << 10,
};

// Faulting in small pages takes a quarter of the time that a first view takes to load.
static void reserve_heap_in_huge_pages(void)
{
    uint8_t *start = sbrk(0);
    mallopt(M_TRIM_THRESHOLD, HEAP_RESERVE + TRIM_SLACK);
    mallopt(M_TOP_PAD, HEAP_RESERVE);
    void *volatile grower = malloc(LARGEST_PLANE / 2);
    free(grower);
    mallopt(M_TOP_PAD, DEFAULT_TOP_PAD);
    madvise(start, (size_t)((uint8_t *)sbrk(0) - start), MADV_HUGEPAGE);
}

void allocator_tune(void)
{
    mallopt(M_MMAP_THRESHOLD, LARGEST_PLANE);
    mallopt(M_TRIM_THRESHOLD, TRIM_SLACK);
    mallopt(M_ARENA_MAX, 1 + processor_count() / 4); // each one keeps gaps of its own
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur == RLIM_INFINITY)
        reserve_heap_in_huge_pages();
}
