#include "app/footage/fingerprint.h"

#include "locate/dependencies.h"

// How many arguments, from this one on, only say how or where the work is done.
static int32_t count_incidental(const char *word)
{
    static const char *const valued[] = {"--part", "--slurm", "--sbatch",     "--threads",
                                         "--simd", "-o",      "--save-flight"};
    const size_t length = strcspn(word, "=");
    for (size_t i = 0; i < COUNT_OF(valued); i++)
        if (length == strlen(valued[i]) && strncmp(word, valued[i], length) == 0)
            return word[length] ? 1 : 2;
    return strcmp(word, "--join") == 0 || strcmp(word, "--offline") == 0;
}

static uint64_t hash_terrain(uint64_t hash, const TerrainInfo *info)
{
    for (int32_t id = 0; id < LAYER_COUNT; id++)
        hash = hash_add(hash_add(hash, info->layers[id].bytes),
                        (uint64_t)info->layers[id].pyramid.width);
    hash = hash_add_bytes(hash, info->grid.transform, sizeof info->grid.transform);
    return hash_add_bytes(hash, info->height_range_m, sizeof info->height_range_m);
}

uint64_t footage_fingerprint(const Session *session, char *const *arguments)
{
    const ViewOptions *options = &session->options;
    uint64_t hash = hash_add_text(0, TERRAWAVE_VERSION);
    for (int32_t skipped = 0; *arguments; arguments++) {
        skipped = skipped > 1 ? skipped - 1 : count_incidental(*arguments);
        hash = skipped ? hash : hash_add_text(hash, *arguments);
    }
    Paths files = {0};
    if (options->flight)
        LIST_PUSH(files, text_format("%s", options->flight));
    for (size_t i = 0; i < options->tracks.paths.count; i++)
        LIST_PUSH(files, text_format("%s", options->tracks.paths.items[i]));
    for (size_t i = 0; i < options->maps.overlays.count; i++)
        LIST_PUSH(files, text_format("%s", options->maps.overlays.items[i].path));
    hash = hash_add(hash, dependencies_fingerprint(&files));
    paths_free(&files);
    // A part that was planned while some tiles could not be had has another camera.
    const Flight *flight = &session->setup.flight;
    for (size_t i = 0; i < flight->count; i += 1 + flight->count / 16)
        hash = hash_add_real(hash, round(flight->items[i].pose.altitude_m));
    return hash_terrain(hash, engine_info(session->engine));
}
