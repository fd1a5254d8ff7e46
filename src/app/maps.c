#include "app/maps.h"

#include "base/console.h"
#include "features/attributes.h"
#include "geo/timestamp.h"
#include "overlay/buildings.h"
#include "overlay/map_areas.h"
#include "overlay/map_lines.h"
#include "overlay/map_points.h"

static const Option planning_table[] = {
    {"--contours", OPTION_REAL, offsetof(MapOptions, contours_m), "M",
     "contour lines, this many metres apart", 0.01, 1e4},
    {"--shade", OPTION_CHOICE, offsetof(MapOptions, shade), "none|slope",
     "colour slopes from 30, 35, 40 and 45 degrees (none)", 0, 0},
    {"--date", OPTION_TEXT, offsetof(MapOptions, date), "ISO8601",
     "the sun as it stands then, such as 2025-06-21T18:30+02:00", 0, 0},
    {0},
};

OptionGroup overlay_options_group(MapOptions *options)
{
    return overlay_request_group(&options->scrap, &options->words);
}

OptionGroup planning_options_group(MapOptions *options)
{
    return (OptionGroup){"Planning", planning_table, options, NULL};
}

void map_options_free(MapOptions *options)
{
    free(options->words.items);
    free(options->overlays.items);
}

bool map_options_time(const MapOptions *options, double *time_s, Error *error)
{
    Timestamp stamp = {.time_s = NAN};
    // Only with the year first is it plain which is the month.
    if (options->date && !(strspn(options->date, "0123456789") >= 4 &&
                           timestamp_parse(options->date, false, &stamp) && stamp.has_clock))
        return FAIL_USAGE(error,
                          "--date takes a day and a time, such as 2025-06-21T18:30+02:00, not '%s'",
                          options->date);
    if (options->date && !stamp.has_zone)
        notice("--date has no time zone, and is taken as UTC; add one, such as +02:00, for local "
               "time");
    *time_s = stamp.time_s;
    return true;
}

bool maps_read(const OverlayRequests *requests, ImportWatch *watch, Maps *maps, Error *error)
{
    for (size_t i = 0; i < requests->count; i++) {
        const OverlayRequest *request = &requests->items[i];
        ShownMap *map = LIST_PUSH(*maps, NEW_ZEROED(ShownMap, 1));
        map->path = text_format("%s", request->path);
        map->layer.ink = request->colour ? attribute_colour(request->colour) : 0;
        if (!overlay_request_read(request, watch, &console, &map->layer.set, error))
            return false;
    }
    return true;
}

bool maps_lay(const Maps *maps, const Grid *grid, size_t before, Error *error)
{
    for (size_t i = 0; i < maps->count; i++) {
        ShownMap *map = maps->items[i];
        if (!map_layer_lay(&map->layer, grid, error)) {
            error_prefix(error, "%s", map->path);
            return false;
        }
        const MapSheet sheet = {&map->layer, before + i};
        Overlay *const overlays[] = {buildings_create(&map->layer, grid),
                                     map_areas_create(sheet, grid), map_lines_create(sheet, grid),
                                     map_dots_create(sheet, grid)};
        memcpy(map->overlays, overlays, sizeof overlays);
        map->labels = map_labels_create(sheet, grid);
    }
    return true;
}

void maps_attach(const Maps *maps, Engine *engine, Labels *labels)
{
    for (size_t i = 0; i < maps->count; i++) {
        ShownMap *map = maps->items[i];
        for (size_t o = 0; o < COUNT_OF(map->overlays); o++) {
            engine_add_overlay(engine, map->overlays[o]);
            map->overlays[o] = NULL;
        }
        labels_add(labels, map->labels);
        overlay_stack_add_credit(engine_overlays(engine),
                                 map->layer.set.texts.items + map->layer.set.credit);
    }
}

void maps_free(Maps *maps)
{
    for (size_t i = 0; i < maps->count; i++) {
        ShownMap *map = maps->items[i];
        for (size_t o = 0; o < COUNT_OF(map->overlays); o++)
            if (map->overlays[o])
                map->overlays[o]->destroy(map->overlays[o], NULL);
        label_set_destroy(map->labels);
        map_layer_free(&map->layer);
        free(map->path);
        free(map);
    }
    free(maps->items);
    *maps = (Maps){0};
}
