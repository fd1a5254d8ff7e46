#include "features/feature_set.h"

#include <string.h>

enum { FEATURES, PATHS, FILLS, VERTICES, CORNERS, TEXTS, LISTS };
// No building or summit on any planet is higher, and no line wider.
#define MOST_HEIGHT_M 1e5f
#define MOST_WIDTH 100.0f

typedef struct {
    uint32_t counts[LISTS];
    uint32_t credit, notice;
} Header;

static const size_t sizes[LISTS] = {sizeof(Feature), sizeof(Slice),    sizeof(Fill),
                                    sizeof(LatLon),  sizeof(uint32_t), sizeof(char)};

void feature_set_free(FeatureSet *set)
{
    free(set->features.items);
    free(set->paths.items);
    free(set->fills.items);
    free(set->vertices.items);
    free(set->corners.items);
    free(set->texts.items);
    *set = (FeatureSet){0};
}

// The empty text is the first, so that 0 stands for it.
uint32_t feature_set_add_text(FeatureSet *set, const char *text)
{
    if (set->texts.count == 0)
        LIST_PUSH(set->texts, '\0');
    if (!*text)
        return 0;
    const size_t first = set->texts.count, size = strlen(text) + 1;
    memcpy(LIST_RESERVE(set->texts, size) + first, text, size);
    set->texts.count += size;
    return (uint32_t)first;
}

Bytes feature_set_encode(const FeatureSet *set)
{
    const Header header = {{(uint32_t)set->features.count, (uint32_t)set->paths.count,
                            (uint32_t)set->fills.count, (uint32_t)set->vertices.count,
                            (uint32_t)set->corners.count, (uint32_t)set->texts.count},
                           set->credit,
                           set->notice};
    const void *const lists[LISTS] = {set->features.items, set->paths.items,   set->fills.items,
                                      set->vertices.items, set->corners.items, set->texts.items};
    Bytes bytes = {0};
    bytes_append(&bytes, &header, sizeof header);
    for (int32_t i = 0; i < LISTS; i++)
        if (header.counts[i])
            bytes_append(&bytes, lists[i], header.counts[i] * sizes[i]);
    return bytes;
}

// Slices of one list come in its order and do not overlap, so checking takes one pass over it.
static bool takes_next(Slice slice, size_t *reached, size_t count)
{
    const bool ok =
        slice.count == 0 || (slice.first >= *reached && (size_t)slice.first + slice.count <= count);
    *reached = slice.count ? (size_t)slice.first + slice.count : *reached;
    return ok;
}

static bool is_sound(const FeatureSet *set, const Feature *feature, size_t reached[LISTS])
{
    static const uint32_t fewest_vertices[FEATURE_KINDS] = {1, 2, 4, 4};
    const bool building = feature->kind == FEATURE_BUILDING;
    if (feature->kind >= FEATURE_KINDS || feature->point_kind >= POINT_KINDS ||
        feature->text >= set->texts.count || !isfinite(feature->importance) ||
        !(feature->width >= 0 && feature->width <= MOST_WIDTH) ||
        fabsf(feature->height_m) > MOST_HEIGHT_M ||
        (building && (!(feature->height_m > 0) || feature->fills.count != 1)) ||
        feature->paths.count == 0 ||
        !takes_next(feature->paths, &reached[PATHS], set->paths.count) ||
        !takes_next(feature->fills, &reached[FILLS], set->fills.count))
        return false;
    const Slice *paths = set->paths.items + feature->paths.first;
    for (uint32_t i = 0; i < feature->paths.count; i++)
        if (paths[i].count < fewest_vertices[feature->kind] ||
            !takes_next(paths[i], &reached[VERTICES], set->vertices.count))
            return false;
    for (uint32_t i = 0; i < feature->fills.count; i++) {
        const Slice corners = set->fills.items[feature->fills.first + i].corners;
        if (corners.count % 3 || !takes_next(corners, &reached[CORNERS], set->corners.count))
            return false;
        for (uint32_t c = corners.first; c < corners.first + corners.count; c++)
            if (set->corners.items[c] < paths->first ||
                set->corners.items[c] >= (building ? reached[VERTICES] : set->vertices.count))
                return false;
    }
    return true;
}

static bool is_whole(const FeatureSet *set)
{
    if (set->credit >= set->texts.count || set->notice >= set->texts.count ||
        set->texts.items[set->texts.count - 1])
        return false;
    for (size_t i = 0; i < set->vertices.count; i++)
        if (!(fabs(set->vertices.items[i].lat_deg) <= 90 &&
              fabs(set->vertices.items[i].lon_deg) <= 1e4))
            return false;
    size_t reached[LISTS] = {0};
    for (size_t i = 0; i < set->features.count; i++)
        if (!is_sound(set, &set->features.items[i], reached))
            return false;
    return true;
}

bool feature_set_decode(const uint8_t *data, size_t size, FeatureSet *set, Error *error)
{
    Header header = {0};
    uint64_t needed = sizeof header;
    *set = (FeatureSet){0};
    if (size >= sizeof header)
        memcpy(&header, data, sizeof header);
    for (int32_t i = 0; i < LISTS; i++)
        needed += (uint64_t)header.counts[i] * sizes[i];
    if (needed == size) {
        void *lists[LISTS];
        const uint32_t *counts = header.counts;
        data += sizeof header;
        for (int32_t i = 0; i < LISTS; data += counts[i] * sizes[i], i++)
            lists[i] = memcpy(memory_new(counts[i], sizes[i]), data, counts[i] * sizes[i]);
        *set = (FeatureSet){{lists[FEATURES], counts[FEATURES], counts[FEATURES]},
                            {lists[PATHS], counts[PATHS], counts[PATHS]},
                            {lists[FILLS], counts[FILLS], counts[FILLS]},
                            {lists[VERTICES], counts[VERTICES], counts[VERTICES]},
                            {lists[CORNERS], counts[CORNERS], counts[CORNERS]},
                            {lists[TEXTS], counts[TEXTS], counts[TEXTS]},
                            header.credit,
                            header.notice};
    }
    return (needed == size && is_whole(set)) || FAIL(error, "its converted copy is damaged");
}
