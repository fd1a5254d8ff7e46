// A pack on a static web server, read by range requests.
#include <stdio.h>
#include <time.h>

#include "net/http.h"
#include "net/url.h"
#include "source/pack/pack_files.h"

enum { READERS = 6 };

typedef struct {
    PackFiles files;
    HttpClient *client;
    char *folder, *query; // the URL is folder + file + query

} Http;

static bool fetch(Http *http, HttpRequest *request, const char *query, HttpResponse *response,
                  Error *error)
{
    char *url = text_format("%s%s%s", http->folder, request->name, query);
    request->url = url;
    request->cancelled = &http->files.abandoned;
    const bool ok = http_get(http->client, request, response, error);
    request->url = NULL;
    if (ok)
        http->files.has_answered = true;
    free(url);
    http->files.bytes = http_traffic(http->client).bytes;
    http->files.requests = http_traffic(http->client).requests;
    if (ok && (response->status == 404 || response->status == 410))
        return FAIL(error,
                    "%s is not on the server (HTTP %ld); check the URL, and that the whole pack "
                    "was uploaded",
                    request->name, response->status);
    return ok;
}

// The query is left alone if it may be a signature.
static bool read_manifest(PackFiles *files, Bytes *out, Error *error)
{
    Http *http = (Http *)files;
    HttpRequest request = {.name = MANIFEST_FILE,
                           .limit = MOST_MANIFEST_BYTES,
                           .past_caches = files->doubt > DOUBT_NONE};
    char fresh[32];
    snprintf(fresh, sizeof fresh, "?fresh=%lld", (long long)time(NULL));
    HttpResponse response;
    const bool ok =
        fetch(http, &request, files->doubt == DOUBT_BY_QUERY && !*http->query ? fresh : http->query,
              &response, error) &&
        http_check_status(&request, &response, error);
    *out = response.body;
    return ok;
}

static bool read_range(PackFiles *files, PackFile file, ByteRange range, uint8_t *out, Error *error)
{
    Http *http = (Http *)files;
    HttpRequest request = {.name = file.name, .offset = range.offset, .size = range.size};
    HttpResponse response;
    uint64_t size = file.size;
    bool ok = fetch(http, &request, http->query, &response, error) &&
              http_check_range(&request, &response, &size, error);
    if (size != file.size) {
        files->size_differs = true;
        ok = FAIL(error,
                  "%s has %llu bytes on the server, but the manifest says %llu; is the upload "
                  "complete, or does a cache hold an old " MANIFEST_FILE "?",
                  file.name, (unsigned long long)size, (unsigned long long)file.size);
    }
    if (ok && response.body.count)
        memcpy(out, response.body.items, response.body.count);
    free(response.body.items);
    return ok;
}

static void close_http(PackFiles *files)
{
    Http *http = (Http *)files;
    http_destroy(http->client);
    free(http->folder);
    free(http->query);
    free(http);
}

PackFiles *http_files_open(const char *url, Error *error)
{
    char *clean = url_normalise(url, error);
    HttpClient *client = clean ? http_create(error) : NULL;
    if (!client) {
        free(clean);
        return NULL;
    }
    Http *http = NEW(Http, 1);
    *http = (Http){.files = {.read_manifest = read_manifest,
                             .read = read_range,
                             .close = close_http,
                             .is_remote = true,
                             .useful_readers = READERS},
                   .client = client,
                   .query = text_format("%s", strchrnul(clean, '?'))};
    *strchrnul(clean, '?') = '\0';
    char *last = strrchr(clean, '/');
    if (last && (!last[1] || strcmp(last + 1, MANIFEST_FILE) == 0))
        *last = '\0';
    http->folder = text_format("%s/", clean);
    free(clean);
    return &http->files;
}
