#include "locate/conversion.h"

#include "base/numbers.h"
#include "locate/cache.h"
#include "locate/dependencies.h"

static char *cache_entry(const Words *arguments, const char *input, Error *error)
{
    uint64_t hash = dependencies_hash_name(
        dependencies_hash_environment(hash_add_text(0, TERRAWAVE_VERSION)), input);
    for (size_t i = 0; i < arguments->count; i++)
        hash = hash_add_text(hash, arguments->items[i]);
    char *root = cache_folder(error);
    char *entry = root ? text_format("%s/vector-%016llx", root, (unsigned long long)hash) : NULL;
    free(root);
    return entry;
}

static bool convert(const char *entry, const Words *arguments, const char *input,
                    ImportWatch *watch, Error *error)
{
    Words command = {0};
    LIST_PUSH(command, CONVERSION_COMMAND);
    LIST_PUSH(command, entry);
    for (size_t i = 0; i < arguments->count; i++)
        LIST_PUSH(command, arguments->items[i]);
    LIST_PUSH(command, input);
    const bool ok = importer_run(&command, watch, error);
    free(command.items);
    return ok;
}

char *conversion_open(const Words *arguments, const char *input, ImportWatch *watch,
                      const Listener *listener, Error *error)
{
    char *entry = cache_entry(arguments, input, error);
    if (entry &&
        (dependencies_unchanged(entry) || convert(entry, arguments, input, watch, error))) {
        cache_keep(entry, listener);
        return entry;
    }
    free(entry);
    return NULL;
}
