#include <string.h>

#include "features/attributes.h"
#include "features/map_layer.h"
#include "fuzz/targets.h"

// What is accepted must be safe to walk as the overlays do.
static bool run_features(const uint8_t *data, size_t size)
{
    FeatureSet set;
    Error error;
    const bool ok = feature_set_decode(data, size, &set, &error);
    volatile double sum = 0;
    for (size_t i = 0; ok && i < set.features.count; i++) {
        const Feature *feature = &set.features.items[i];
        const Slice vertices = feature_vertices(&set, feature);
        sum = sum + (double)strlen(set.texts.items + feature->text) +
              set.vertices.items[vertices.first + vertices.count - 1].lat_deg;
        for (uint32_t f = 0; f < feature->fills.count; f++) {
            const Slice corners = set.fills.items[feature->fills.first + f].corners;
            for (uint32_t c = 0; c < corners.count; c++)
                sum = sum + set.vertices.items[set.corners.items[corners.first + c]].lon_deg;
        }
    }
    feature_set_free(&set);
    return ok;
}

static Bytes seed_features(void)
{
    FeatureSet set = {0};
    const uint32_t text = feature_set_add_text(&set, "Top");
    LIST_PUSH(set.features, (Feature){.paths = {0, 1}, .text = text, .kind = FEATURE_POINT});
    LIST_PUSH(set.features,
              (Feature){.paths = {1, 1}, .fills = {0, 1}, .height_m = 9, .kind = FEATURE_BUILDING});
    LIST_PUSH(set.paths, (Slice){0, 1});
    LIST_PUSH(set.paths, (Slice){1, 4});
    LIST_PUSH(set.fills, (Fill){{0, 3}, 0});
    for (int32_t i = 0; i < 5; i++)
        LIST_PUSH(set.vertices, (LatLon){i == 3, i == 2});
    for (uint32_t i = 1; i <= 3; i++)
        LIST_PUSH(set.corners, i);
    const Bytes bytes = feature_set_encode(&set);
    feature_set_free(&set);
    return bytes;
}

// A height, and after a line end, a colour.
static bool run_attributes(const uint8_t *data, size_t size)
{
    char *text = text_format("%.*s", (int)size, size ? (const char *)data : ""), *colour = text;
    const char *height = strsep(&colour, "\n");
    const bool ok = !isnan(attribute_height_m(height, attribute_unit_m(height))) && colour &&
                    attribute_colour(colour);
    free(text);
    return ok;
}

static Bytes seed_attributes(void)
{
    return fuzz_text("1,200 ft 6,5\"\nrgb(1,2,3)");
}

FUZZ_TARGET(features, run_features, seed_features)
FUZZ_TARGET(attributes, run_attributes, seed_attributes)
