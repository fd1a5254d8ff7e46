// `sources`: lists the named sources, with their terms.
#include "app/command.h"
#include "app/report.h"
#include "locate/catalogue.h"
#include "net/url.h"

// Without what may be a key.
static json_t *safe_text(const char *location)
{
    char *text = is_url(location) ? url_host(location) : text_format("%s", location);
    json_t *value = report_text(text);
    free(text);
    return value;
}

static json_t *describe(const char *name, const char *kind, const json_t *entry, const char *key)
{
    return json_pack("{so ss so so so so}", "name", report_text(name), "kind", kind, "description",
                     report_text(catalogue_text(entry, "description")), "host",
                     safe_text(catalogue_text(entry, key)), "credit",
                     report_text(catalogue_text(entry, "attribution")), "terms",
                     report_text(catalogue_text(entry, "terms")));
}

static json_t *list_all(json_t *catalogue)
{
    json_t *sources = json_array(), *named = json_object_get(catalogue, "sources");
    for (void *item = json_object_iter(named); item; item = json_object_iter_next(named, item)) {
        const json_t *entry = json_object_iter_value(item);
        json_array_append_new(sources,
                              describe(json_object_iter_key(item),
                                       json_object_get(entry, "encoding") ? "heights" : "imagery",
                                       entry, "tiles"));
    }
    const char *heights = catalogue_world(catalogue, true),
               *imagery = catalogue_world(catalogue, false);
    return json_pack("{s{so so} so so}", WORLD, "heights", safe_text(heights ? heights : "none"),
                     "imagery", safe_text(imagery ? imagery : "none"), "sources", sources,
                     "geocoder",
                     describe("--place", "search", json_object_get(catalogue, "geocoder"), "url"));
}

static void print_entry(const json_t *entry)
{
    const char *description = catalogue_text(entry, "description");
    printf("%-13s %s from %s%s%s\n%14scredit: %s\n%14sterms:  %s\n", catalogue_text(entry, "name"),
           catalogue_text(entry, "kind"), catalogue_text(entry, "host"), *description ? ". " : "",
           description, "", catalogue_text(entry, "credit"), "", catalogue_text(entry, "terms"));
}

static void print_text(const json_t *list)
{
    const json_t *world = json_object_get(list, WORLD), *sources = json_object_get(list, "sources");
    printf("%-13s heights from %s, imagery from %s\n", WORLD, catalogue_text(world, "heights"),
           catalogue_text(world, "imagery"));
    for (size_t i = 0; i < json_array_size(sources); i++)
        print_entry(json_array_get(sources, i));
    print_entry(json_object_get(list, "geocoder"));
}

static bool run(char *const *arguments, Error *error)
{
    bool json = false;
    const char *operand = "";
    const Option options[] = {{"--json", OPTION_FLAG, 0, NULL, "print JSON", 0, 0}, {0}};
    if (!command_parse(&sources_command, (OptionGroup[]){{"Options", options, &json, NULL}, {0}},
                       arguments, &operand, error))
        return false;
    if (*operand)
        return FAIL_USAGE(error, "usage: terrawave sources [--json]");
    json_t *catalogue = catalogue_read(error);
    if (!catalogue)
        return false;
    json_t *list = list_all(catalogue);
    json_decref(catalogue);
    if (json) {
        report_print(list);
    } else {
        print_text(list);
        json_decref(list);
    }
    return true;
}

const Command sources_command = {
    "sources", "[--json]", "Lists the named sources of web tiles, with their terms.", "", run};
