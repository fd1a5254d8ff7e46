// `cache`: shows or clears the cache.
#include "locate/cache.h"
#include "app/command.h"

static bool run(char *const *arguments, Error *error)
{
    bool clear = false;
    const char *operand = "";
    const Option options[] = {
        {"--clear", OPTION_FLAG, 0, NULL, "remove every pack and tile in it", 0, 0}, {0}};
    if (!command_parse(&cache_command, (OptionGroup[]){{"Options", options, &clear, NULL}, {0}},
                       arguments, &operand, error))
        return false;
    if (*operand)
        return FAIL_USAGE(error, "usage: terrawave cache [--clear]");
    char *root = cache_folder(error);
    if (!root)
        return false;
    const CacheUse use = cache_measure(root, clear);
    printf("%s: %zu packs, %.1f of %.0f MB\n", root, use.packs, (double)use.bytes / 1e6,
           (double)cache_cap_bytes(&console) / 1e6);
    if (use.tile_bytes)
        printf("%.1f MB of that is web tiles\n", (double)use.tile_bytes / 1e6);
    free(root);
    return true;
}

const Command cache_command = {"cache", "[--clear]",
                               "Shows or clears the cache of packed rasters and web tiles.",
                               "--clear", run};
