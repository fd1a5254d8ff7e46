#include "locate/geocoder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "geo/coordinates.h"
#include "locate/cache.h"
#include "locate/catalogue.h"
#include "locate/web_terrain.h"
#include "net/url.h"
#include "source/tiles/tile_metadata.h"

// Nominatim's terms allow one search a second.
#define SEARCH_INTERVAL_S 1.05
// A place stays where it is, whatever the server says of its answer.
enum { MOST_ANSWER_BYTES = 1 << 20, MOST_NAME_BYTES = 500, LASTING_VERSION = 1 };

static double number_of(const json_t *value)
{
    double number = NAN;
    if (json_is_number(value))
        return json_number_value(value);
    return json_is_string(value) && parse_numbers(json_string_value(value), ',', 1, &number)
               ? number
               : NAN;
}

bool place_parse_answer(const uint8_t *data, size_t size, Place *place, Error *error)
{
    json_t *root = json_loadb(size ? (const char *)data : "", size, 0, NULL);
    const json_t *first = json_array_get(root, 0), *box = json_object_get(first, "boundingbox");
    *place = (Place){.place = {number_of(json_object_get(first, "lat")),
                               number_of(json_object_get(first, "lon"))}};
    const double tall_deg = number_of(json_array_get(box, 1)) - number_of(json_array_get(box, 0)),
                 wide_deg = number_of(json_array_get(box, 3)) - number_of(json_array_get(box, 2));
    // A country with far islands has a box that goes round the earth.
    if (tall_deg >= 0 && tall_deg <= 180 && wide_deg >= 0)
        place->size_m =
            EARTH_RADIUS_M *
            radians(fmin(fmax(tall_deg, wide_deg * cos(radians(place->place.lat_deg))), 40));
    html_to_text(catalogue_text(first, "display_name"), place->name, sizeof place->name);
    const bool ok =
        (json_is_array(root) || FAIL(error, "the server's answer is not a list of places")) &&
        (first || FAIL(error, "no place of that name was found")) &&
        ((fabs(place->place.lat_deg) <= 90 && fabs(place->place.lon_deg) <= 360) ||
         FAIL(error, "the server's answer has no latitude and longitude"));
    json_decref(root);
    return ok;
}

static bool names_a_place(const Bytes *body)
{
    Place place;
    Error ignored;
    return place_parse_answer(body->items, body->count, &place, &ignored);
}

// The server may be given with its /search or without, and with a query of its own.
static char *search_url(const char *server, const char *text)
{
    const char *query = strchrnul(server, '?');
    int32_t length = (int32_t)(query - server);
    length -= length > 0 && server[length - 1] == '/';
    char *path = text_format("%.*s", length, server), *escaped = url_escape(text);
    const bool whole = path_has_extension(path, "/search") || path_has_extension(path, ".php");
    char *url = text_format("%s%s%s%sq=%s&format=jsonv2&limit=1", path, whole ? "" : "/search",
                            *query ? query : "?", *query && query[1] ? "&" : "", escaped);
    free(path);
    free(escaped);
    return url;
}

// Returns a locked file, or -1, once a second has passed since any process of this user searched.
static int wait_for_turn(void)
{
    Error ignored;
    char *root = cache_folder(&ignored), *path = text_format("%s/.last-search", root ? root : "");
    const int file =
        root && folder_create(root, &ignored) ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600) : -1;
    double last_s = 0;
    if (file < 0 || flock(file, LOCK_EX) != 0)
        clock_sleep_s(SEARCH_INTERVAL_S);
    else if (pread(file, &last_s, sizeof last_s, 0) == sizeof last_s && last_s <= clock_now_s())
        clock_sleep_s(fmax(last_s + SEARCH_INTERVAL_S - clock_now_s(), 0));
    free(root);
    free(path);
    return file;
}

static void end_turn(int file)
{
    const double now_s = clock_now_s();
    if (file >= 0 && pwrite(file, &now_s, sizeof now_s, 0) != sizeof now_s)
        clock_sleep_s(SEARCH_INTERVAL_S);
    if (file >= 0)
        close(file);
}

static bool search(const char *server, const char *text, const TerrainRequest *terrain,
                   Place *place, Error *error)
{
    char *address = search_url(server, text), *url = url_normalise(address, error);
    Web *web = web_for_request(terrain);
    const HttpRequest request = {.url = url,
                                 .name = "the place search",
                                 .limit = MOST_ANSWER_BYTES,
                                 .cancelled = terrain->watch ? &terrain->watch->cancelled : NULL,
                                 .is_sound = names_a_place};
    const int turn = !url || terrain->web.offline || web_has(web, &request, LASTING_VERSION)
                         ? -1
                         : wait_for_turn();
    WebFile file = {0};
    const bool ok =
        url && web_get(web, &request, LASTING_VERSION, &file, error) &&
        (!file.missing || FAIL(error, "the server has no place search at that address")) &&
        place_parse_answer(file.body.items, file.body.count, place, error);
    end_turn(turn);
    const Error cause = *error;
    if (!ok && web_is_unreached(web))
        error_set(error, STATUS_FAILED, "%s. Is there a network? Without one, try: terrawave demo",
                  cause.text);
    web_let_go(web);
    free(file.body.items);
    free(address);
    free(url);
    return ok;
}

bool place_find(const char *text, const TerrainRequest *request, Place *place, Error *error)
{
    *place = (Place){0};
    if (coordinates_parse(text, &place->place))
        return (fabs(place->place.lat_deg) <= 90 && fabs(place->place.lon_deg) <= 360) ||
               FAIL_USAGE(error, "coordinates are latitude from -90 to 90, then longitude");
    if (!text[strspn(text, " \t")] || strlen(text) > MOST_NAME_BYTES)
        return FAIL_USAGE(error, "a place is a name of up to %d bytes, or coordinates",
                          MOST_NAME_BYTES);
    json_t *catalogue = catalogue_read(error);
    const json_t *geocoder = json_object_get(catalogue, "geocoder");
    const char *server = catalogue_text(geocoder, "url");
    const bool ok = catalogue &&
                    (is_url(server) || FAIL(error, "TERRAWAVE_GEOCODER is not an http(s) URL")) &&
                    search(server, text, request, place, error);
    if (ok)
        html_to_text(catalogue_text(geocoder, "attribution"), place->credit, sizeof place->credit);
    else if (catalogue)
        error_prefix(error, "cannot find '%s'", text);
    json_decref(catalogue);
    return ok;
}
