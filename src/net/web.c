#include "net/web.h"

#include <pthread.h>
#include <strings.h>
#include <time.h>

#include "base/numbers.h"
#include "net/disk_cache.h"
#include "net/url.h"

// For an answer that says nothing of how long it keeps, and gives no way to ask.
#define USUAL_LIFETIME_S (30 * 86400.0)

typedef struct {
    char *name;
    HttpClient *client;
} Host;

struct Web {
    WebOptions options;
    char *cache_folder;
    double created_s;
    atomic_int holders;
    pthread_mutex_t lock;
    LIST(Host) hosts;
    bool abandoned;
};

static double calendar_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

Web *web_create(const WebOptions *options)
{
    Web *web = NEW(Web, 1);
    *web = (Web){.options = *options,
                 .cache_folder =
                     options->cache_folder ? text_format("%s", options->cache_folder) : NULL,
                 .created_s = floor(calendar_s() * 1e3) / 1e3,
                 .holders = 1,
                 .lock = PTHREAD_MUTEX_INITIALIZER};
    return web;
}

Web *web_hold(Web *web)
{
    web->holders++;
    return web;
}

void web_let_go(Web *web)
{
    if (!web || --web->holders > 0)
        return;
    for (size_t i = 0; i < web->hosts.count; i++) {
        http_destroy(web->hosts.items[i].client);
        free(web->hosts.items[i].name);
    }
    free(web->hosts.items);
    free(web->cache_folder);
    free(web);
}

static HttpClient *client_for(Web *web, const char *url, Error *error)
{
    Host host = {url_host(url), NULL};
    pthread_mutex_lock(&web->lock);
    for (size_t i = 0; i < web->hosts.count; i++)
        if (strcasecmp(web->hosts.items[i].name, host.name) == 0)
            host.client = web->hosts.items[i].client;
    const bool is_new = !host.client && (host.client = http_create(error));
    if (is_new) {
        http_abandon(host.client, web->abandoned);
        LIST_PUSH(web->hosts, host);
    }
    pthread_mutex_unlock(&web->lock);
    if (is_new)
        listener_tell(&web->options.listener, "using %s", host.name);
    else
        free(host.name);
    return host.client;
}

// NULL if the header lacks it; otherwise what follows its name.
static const char *find_directive(const char *header, const char *name)
{
    for (const char *word = header; *word; word += strcspn(word, ",")) {
        word += strspn(word, ", \t");
        if (strncasecmp(word, name, strlen(name)) == 0)
            return word + strlen(name);
    }
    return NULL;
}

static double lifetime_s(const HttpResponse *response, bool has_etag)
{
    const char *most = find_directive(response->cache_control, "max-age=");
    if (find_directive(response->cache_control, "no-cache"))
        return 0;
    if (most)
        return clamp((double)strtoll(most + strspn(most, "\""), NULL, 10) - response->age_s, 0,
                     1e10);
    return !isnan(response->lifetime_s) ? response->lifetime_s : has_etag ? 0 : USUAL_LIFETIME_S;
}

// Whatever was checked since this client began stays good, or a flight would ask for it again and
// again.
static bool is_fresh(const Web *web, const CachedAnswer *answer)
{
    return web->options.offline || answer->checked_s >= web->created_s ||
           calendar_s() < answer->expires_s;
}

// What is of a known version cannot have changed.
static bool is_current(const Web *web, const CachedAnswer *answer, uint64_t version)
{
    return (version != 0 && !answer->missing) || is_fresh(web, answer);
}

// Makes `answer` what the server has now.
static bool take_response(const HttpRequest *request, HttpResponse *response, CachedAnswer *answer,
                          Error *error)
{
    const long status = response->status;
    if (status != 304 || !request->etag) {
        const bool missing = status == 404 || status == 410 || status == 204 ||
                             (status == 200 && response->body.count == 0);
        uint64_t file_size = 0;
        if (!missing && !(request->size ? http_check_range(request, response, &file_size, error)
                                        : http_check_status(request, response, error)))
            return false;
        free(answer->body.items);
        *answer =
            (CachedAnswer){.missing = missing, .file_size = file_size, .body = response->body};
        response->body = (Bytes){0};
        answer->body.count = missing ? 0 : answer->body.count;
        if (!missing)
            memcpy(answer->etag, response->etag, sizeof answer->etag);
    }
    answer->checked_s = calendar_s();
    answer->expires_s = answer->checked_s + lifetime_s(response, answer->etag[0]);
    return true;
}

static bool ask_server(Web *web, HttpRequest request, CacheKey key, bool cached,
                       CachedAnswer *answer, Error *error)
{
    if (web->options.offline)
        return FAIL(error, "%s is not in the cache, and --offline is set", request.name);
    HttpClient *client = client_for(web, request.url, error);
    if (!client)
        return false;
    request.etag = cached && answer->etag[0] ? answer->etag : NULL;
    HttpResponse response;
    const bool answered = http_get(client, &request, &response, error);
    const bool ok = answered && take_response(&request, &response, answer, error);
    // A body that is known to be bad is not worth keeping.
    if (ok && web->cache_folder && !find_directive(response.cache_control, "no-store") &&
        (answer->missing || !request.is_sound || request.is_sound(&answer->body)))
        disk_cache_write(web->cache_folder, web->options.cache_bytes, key, answer);
    free(response.body.items);
    // An old copy is better than none, while the server cannot say otherwise.
    return ok || (cached && !answered && error->status != STATUS_DONE);
}

bool web_get(Web *web, const HttpRequest *request, uint64_t version, WebFile *file, Error *error)
{
    const CacheKey key = cache_key_of(request->url, request->offset, request->size, version);
    CachedAnswer answer = {0};
    const bool cached = web->cache_folder && disk_cache_read(web->cache_folder, key, &answer);

    const bool ok = (cached && !request->past_caches && is_current(web, &answer, version)) ||
                    ask_server(web, *request, key, cached, &answer, error);
    *file = (WebFile){answer.missing, answer.body, answer.file_size, hash_add_text(0, answer.etag)};
    return ok;
}

bool web_has(const Web *web, const HttpRequest *request, uint64_t version)
{
    CachedAnswer answer = {0};
    const bool has =
        web->cache_folder &&
        disk_cache_read(web->cache_folder,
                        cache_key_of(request->url, request->offset, request->size, version),
                        &answer) &&
        is_current(web, &answer, version);
    free(answer.body.items);
    return has;
}

void web_abandon(Web *web, bool abandoned)
{
    pthread_mutex_lock(&web->lock);
    web->abandoned = abandoned;
    for (size_t i = 0; i < web->hosts.count; i++)
        http_abandon(web->hosts.items[i].client, abandoned);
    pthread_mutex_unlock(&web->lock);
}

Traffic web_traffic(Web *web)
{
    Traffic all = {0};
    pthread_mutex_lock(&web->lock);
    for (size_t i = 0; i < web->hosts.count; i++) {
        all.bytes += http_traffic(web->hosts.items[i].client).bytes;
        all.requests += http_traffic(web->hosts.items[i].client).requests;
    }
    pthread_mutex_unlock(&web->lock);
    return all;
}

bool web_is_unreached(Web *web)
{
    bool unreached = false;
    pthread_mutex_lock(&web->lock);
    for (size_t i = 0; i < web->hosts.count; i++)
        unreached = unreached || http_is_unreached(web->hosts.items[i].client);
    pthread_mutex_unlock(&web->lock);
    return unreached;
}
