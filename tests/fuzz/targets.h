// One fuzz target for each parser. Each takes any bytes, and returns whether it accepted them.
#pragma once

#include "base/bytes.h"

typedef struct {
    const char *name;
    bool (*run)(const uint8_t *data, size_t size);
    Bytes (*seed)(void); // a valid input
} FuzzTarget;

// Ends with an all-zero row.
extern const FuzzTarget fuzz_targets[];
