// Every parser of ours, behind one signature. Each targets_*.c adds some.
#pragma once

#include "base/bytes.h"
#include "source/pack/manifest.h"

typedef struct {
    const char *name;
    bool (*run)(const uint8_t *data, size_t size); // returns whether it accepts the input
    Bytes (*seed)(void);                           // a valid input
} FuzzTarget;

// Ends with an all-zero one.
extern FuzzTarget fuzz_targets[];
void fuzz_add(FuzzTarget target);

#define FUZZ_TARGET(name, run, seed)                                                               \
    __attribute__((constructor)) static void add_##name(void)                                      \
    {                                                                                              \
        fuzz_add((FuzzTarget){#name, run, seed});                                                  \
    }

Bytes fuzz_text(const char *text);
const Manifest *fuzz_manifest(void); // of the format 1 fixture
