// A cache that any number of threads share. An item is made once, by the first thread that asks for
// it, while the others wait. The least recently used items go when there are too many.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

typedef struct SharedCache SharedCache;

typedef struct {
    void *item; // released with free(); may be NULL
    size_t bytes;
} Made;

// A failure is remembered for some seconds, unless it leaves the error's status at STATUS_DONE, as
// a cancelled read does.
typedef bool ItemMaker(void *context, Made *out, Error *error);

SharedCache *shared_cache_create(size_t budget_bytes);
// Before any other thread has it.
void shared_cache_set_budget(SharedCache *cache, size_t budget_bytes);
// Nothing may be held. NULL is allowed.
void shared_cache_destroy(SharedCache *cache);
// On success the item is held, and stays valid until it is let go.
bool shared_cache_get(SharedCache *cache, uint64_t key, ItemMaker *make, void *context,
                      const void **item, Error *error);
void shared_cache_let_go(SharedCache *cache, uint64_t key);
// Lets it go, and drops it unless someone else holds it.
void shared_cache_forget(SharedCache *cache, uint64_t key);
