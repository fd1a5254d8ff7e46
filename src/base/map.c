#include "base/map.h"

#include "base/memory.h"
#include "base/numbers.h"

static size_t home_of(const Map *map, uint64_t key_plus_one)
{
    return hash_add(0, key_plus_one) & (map->capacity - 1);
}

// The key's slot, or the free one where it belongs.
static MapSlot *find(const Map *map, uint64_t key_plus_one)
{
    size_t i = home_of(map, key_plus_one);
    while (map->slots[i].key_plus_one && map->slots[i].key_plus_one != key_plus_one)
        i = (i + 1) & (map->capacity - 1);
    return &map->slots[i];
}

void map_reserve(Map *map, size_t count)
{
    if (2 * count <= map->capacity)
        return;
    const Map old = *map;
    for (map->capacity = 64; map->capacity < 2 * count;)
        map->capacity *= 2;
    map->slots = NEW_ZEROED(MapSlot, map->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key_plus_one)
            *find(map, old.slots[i].key_plus_one) = old.slots[i];
    free(old.slots);
}

MapValue *map_put(Map *map, uint64_t key)
{
    map_reserve(map, map->count + 1);
    MapSlot *slot = find(map, key + 1);
    if (!slot->key_plus_one) {
        *slot = (MapSlot){.key_plus_one = key + 1, .value.number = 0};
        map->count++;
    }
    return &slot->value;
}

bool map_has(const Map *map, uint64_t key)
{
    return map->count && find(map, key + 1)->key_plus_one;
}

void *map_pointer(const Map *map, uint64_t key)
{
    return map->count ? find(map, key + 1)->value.pointer : NULL;
}

void map_remove(Map *map, uint64_t key)
{
    if (!map_has(map, key))
        return;
    // Later members of the same run move back, so that no search stops short at the gap.
    const size_t mask = map->capacity - 1;
    size_t gap = (size_t)(find(map, key + 1) - map->slots);
    for (size_t i = (gap + 1) & mask; map->slots[i].key_plus_one; i = (i + 1) & mask) {
        if (((i - home_of(map, map->slots[i].key_plus_one)) & mask) >= ((i - gap) & mask)) {
            map->slots[gap] = map->slots[i];
            gap = i;
        }
    }
    map->slots[gap] = (MapSlot){0};
    map->count--;
}

const MapValue *map_next(const Map *map, size_t *cursor)
{
    while (*cursor < map->capacity)
        if (map->slots[(*cursor)++].key_plus_one)
            return &map->slots[*cursor - 1].value;
    return NULL;
}

bool map_next_key(const Map *map, size_t *cursor, uint64_t *key)
{
    if (!map_next(map, cursor))
        return false;
    *key = map->slots[*cursor - 1].key_plus_one - 1;
    return true;
}

void map_free(Map *map)
{
    free(map->slots);
    *map = (Map){0};
}

uint64_t map_number(const Map *map, uint64_t key)
{
    return map->count ? find(map, key + 1)->value.number : 0;
}
