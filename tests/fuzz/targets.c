#include "fuzz/targets.h"

#include "support/support.h"

FuzzTarget fuzz_targets[64];

void fuzz_add(FuzzTarget target)
{
    static size_t count;
    if (count + 1 == COUNT_OF(fuzz_targets))
        abort();
    fuzz_targets[count++] = target;
}

Bytes fuzz_text(const char *text)
{
    Bytes bytes = {0};
    bytes_append(&bytes, text, strlen(text));
    return bytes;
}

const Manifest *fuzz_manifest(void)
{
    static Manifest *manifest;
    return manifest ? manifest : (manifest = manifest_of(FIXTURES "/format-1"));
}
