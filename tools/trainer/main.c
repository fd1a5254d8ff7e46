// terrawave-train: writes the classifier's examples as C initialisers for the build, or prints
// its precision on generated pictures that are not among them.
#include <string.h>

#include "base/console.h"
#include "base/files.h"
#include "base/jobs.h"
#include "trainer/scenery.h"

typedef struct {
    Features features[EXAMPLES];
    uint64_t first_seed;
} Batch;

static TextureClass class_of(int32_t example)
{
    return (TextureClass)(CLASS_OUTLINED + example / EXAMPLES_PER_CLASS);
}

static void measure_example(void *context, int32_t example, int32_t worker)
{
    (void)worker;
    Batch *batch = context;
    float *rgb = scenery_make(class_of(example), batch->first_seed + (uint64_t)example);
    batch->features[example] = features_measure(rgb, SCENERY_SIZE, SCENERY_SIZE);
    free(rgb);
}

static void print_precision(const Examples *examples)
{
    Batch unseen = {.first_seed = EXAMPLES};
    parallel_for(processor_count(), EXAMPLES, measure_example, &unseen);
    double right[CLASS_COUNT] = {0}, said[CLASS_COUNT] = {0}, all = 0;
    for (int32_t i = 0; i < EXAMPLES; i++) {
        const TextureClass kind = classify(examples, &unseen.features[i]);
        said[kind]++;
        right[kind] += kind == class_of(i);
    }
    for (int32_t kind = CLASS_OUTLINED; kind < CLASS_COUNT; kind++) {
        printf("class %d: precision %.2f, recall %.2f\n", kind, right[kind] / said[kind],
               right[kind] / EXAMPLES_PER_CLASS);
        all += right[kind] / EXAMPLES;
    }
    printf("all: %.2f\n", all);
}

static bool write_examples(const Examples *examples, const char *path, Error *error)
{
    Output output;
    if (!output_open(&output, path, error))
        return false;
    for (int32_t i = 0; i < EXAMPLES; i++) {
        for (int32_t f = 0; f < CLASS_FEATURES; f++)
            fprintf(output.stream, "%s%.3ff,", f ? " " : "{", (double)examples->features[i][f]);
        fputs("},\n", output.stream);
    }
    return output_commit(&output, error);
}

int main(int count, char **arguments)
{
    if (count != 2) {
        notice("usage: terrawave-train OUT.inc | --precision");
        return STATUS_USAGE;
    }
    Batch batch = {0};
    Examples examples;
    parallel_for(processor_count(), EXAMPLES, measure_example, &batch);
    for (int32_t i = 0; i < EXAMPLES; i++)
        memcpy(examples.features[i], batch.features[i].for_class, sizeof examples.features[i]);
    Error error;
    if (strcmp(arguments[1], "--precision") == 0)
        print_precision(&examples);
    else if (!write_examples(&examples, arguments[1], &error))
        return (int)error_report(&error);
    return STATUS_DONE;
}
