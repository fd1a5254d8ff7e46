// libFuzzer's entry points. FUZZ_TARGET names the target; FUZZ_SEED names a file to write its seed
// to.
#include <string.h>

#include "base/console.h"
#include "base/files.h"
#include "fuzz/targets.h"

static const FuzzTarget *target;

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
    (void)count, (void)arguments;
    const char *name = getenv("FUZZ_TARGET"), *seed_path = getenv("FUZZ_SEED");
    for (target = fuzz_targets; target->name && (!name || strcmp(target->name, name) != 0);
         target++)
        continue;
    if (!target->name) {
        for (target = fuzz_targets; target->name; target++)
            puts(target->name);
        exit(name ? STATUS_USAGE : STATUS_DONE);
    }
    Bytes seed = target->seed();
    Error error;
    if (seed_path && !file_write(seed_path, seed.items, seed.count, &error))
        exit((int)error_report(&error));
    free(seed.items);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    target->run(data, size);
    return 0;
}
