#include "imagery/classifier.h"

enum { NEIGHBOURS = 30 };

// What a difference in each feature counts for. They roughly even out the features' spreads.
static const float weights[CLASS_FEATURES] = {0.5f, 0.7f, 1, 2, 1, 2};

TextureClass classify(const Examples *examples, const Features *features)
{
    float distances[NEIGHBOURS];
    int32_t nearest[NEIGHBOURS], count = 0;
    for (int32_t example = 0; example < EXAMPLES; example++) {
        float distance = 0;
        for (int32_t i = 0; i < CLASS_FEATURES; i++) {
            const float gap =
                weights[i] * (examples->features[example][i] - features->for_class[i]);
            distance += gap * gap;
        }
        if (count == NEIGHBOURS && distance >= distances[count - 1])
            continue;
        count += count < NEIGHBOURS;
        int32_t place = count - 1;
        for (; place > 0 && distances[place - 1] > distance; place--) {
            distances[place] = distances[place - 1];
            nearest[place] = nearest[place - 1];
        }
        distances[place] = distance;
        nearest[place] = example;
    }
    int32_t votes[CLASS_COUNT] = {0}, best = CLASS_OUTLINED;
    for (int32_t i = 0; i < count; i++) { // a tie goes to the class that got there first
        const int32_t kind = CLASS_OUTLINED + nearest[i] / EXAMPLES_PER_CLASS;
        best = ++votes[kind] > votes[best] ? kind : best;
    }
    return (TextureClass)best;
}
