// A hash table from 64-bit keys to numbers or pointers. Zero is an empty map.
// Any number of threads may read one that nobody is changing.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef union {
    void *pointer;
    uint64_t number;
} MapValue;

typedef struct {
    uint64_t key_plus_one; // 0 marks a free slot, so UINT64_MAX is not a valid key
    MapValue value;
} MapSlot;

typedef struct {
    MapSlot *slots;
    size_t count, capacity;
} Map;

// Makes room for this many keys in all.
void map_reserve(Map *map, size_t count);
// The key's value, added as zero if it was missing. Valid until the map next changes.
MapValue *map_put(Map *map, uint64_t key);
bool map_has(const Map *map, uint64_t key);
// NULL or 0 if the key is missing.
uint64_t map_number(const Map *map, uint64_t key);
void *map_pointer(const Map *map, uint64_t key);
void map_remove(Map *map, uint64_t key);
// Walks the values in no set order: start `cursor` at 0. NULL at the end.
const MapValue *map_next(const Map *map, size_t *cursor);
// The same for the keys. False at the end.
bool map_next_key(const Map *map, size_t *cursor, uint64_t *key);
void map_free(Map *map);
