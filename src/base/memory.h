// Allocation. Sizes are checked against limits where they enter the program, so running out of
// memory is not an error that every caller handles: it unwinds to the nearest memory_guard.
#pragma once

#include <stddef.h>
#include <stdlib.h>

#include "base/error.h"

// Runs `body`, and returns false if memory ran out within it. What the body had allocated or was
// changing is then lost.
bool memory_guard(void (*body)(void *context), void *context);
// Unwinds to this thread's guard. With none, it calls the last resort, which must not return.
_Noreturn void memory_run_out(void);
void memory_set_last_resort(void (*last_resort)(void));

// All are released with free(). None returns NULL.
__attribute__((returns_nonnull, malloc)) void *memory_new(size_t count, size_t size);
__attribute__((returns_nonnull, malloc)) void *memory_zeroed(size_t count, size_t size);
// In huge pages where the system has them. For a large array that is filled once, faulting in small
// pages can take longer than the filling.
__attribute__((returns_nonnull, malloc)) void *memory_for_bulk(size_t count, size_t size);
__attribute__((returns_nonnull)) void *memory_grow(void *items, size_t *capacity, size_t needed,
                                                   size_t size);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *text_format(const char *format, ...);

#define NEW(type, count) ((type *)memory_new((size_t)(count), sizeof(type)))
#define NEW_ZEROED(type, count) ((type *)memory_zeroed((size_t)(count), sizeof(type)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// A growing array. Zero is empty; free(list.items) releases it. Pushing may move the items.
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

#define LIST_RESERVE(list, extra)                                                                  \
    ((list).items = (list).count + (extra) <= (list).capacity                                      \
                        ? (list).items                                                             \
                        : memory_grow((list).items, &(list).capacity, (list).count + (extra),      \
                                      sizeof(__typeof__(*(list).items))))

// Gives an empty list room from memory_for_bulk.
#define LIST_START_BULK(list, room)                                                                \
    ((list).capacity = (room),                                                                     \
     (list).items = memory_for_bulk((list).capacity, sizeof *(list).items))

// The value must not read the list it is pushed to.
#define LIST_PUSH(list, ...) (LIST_RESERVE(list, 1), (list).items[(list).count++] = (__VA_ARGS__))
