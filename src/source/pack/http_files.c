// A pack on a static web server, read by range requests over a few kept-alive connections.
#include <curl/curl.h>
#include <pthread.h>
#include <strings.h>

#include "base/clock.h"
#include "source/pack/pack_files.h"

enum { CONNECTIONS = 6, ATTEMPTS = 6, MOST_REDIRECTS = 5, STALL_TIMEOUT_S = 8 };

#define FIRST_BACKOFF_S 0.1
#define LONGEST_WAIT_S 10.0
// A read gets no further attempt after this long, and an attempt gets this long plus a second for
// each kilobyte.
#define PATIENCE_S 20.0
// Once this many reads in a row have been given up, others fail at once for a while. A dead server
// so costs seconds, not that much for every block.
enum { FAILURES_TO_REST = 2 * CONNECTIONS };
#define REST_S 8.0

typedef struct {
    PackFiles files;
    char *folder, *query; // the URL is folder + file + query
    pthread_mutex_t lock;
    LIST(CURL *) idle; // each keeps its connection
    int32_t failures;
    double rest_until_s;
    Error last_failure;
} Http;

// One attempt.
typedef struct {
    Http *http;
    CURL *curl;
    Bytes body;
    size_t limit;
    bool overflowed;
    long status;
    double retry_after_s, heard_s; // the last time that anything came
    char reason[CURL_ERROR_SIZE];
} Transfer;

// What to fetch: a range of a file, or with `range.size` 0 the whole manifest.
typedef struct {
    PackFile file;
    ByteRange range;
} Request;

typedef enum { OUTCOME_DONE, OUTCOME_RETRY, OUTCOME_FAILED } Outcome;

static size_t receive(char *data, size_t size, size_t count, void *context)
{
    Transfer *transfer = context;
    const size_t kept = min_size(size * count, transfer->limit - transfer->body.count);
    bytes_append(&transfer->body, data, kept);
    transfer->http->files.bytes += size * count;
    transfer->heard_s = clock_now_s();
    transfer->overflowed = kept < size * count;
    return kept;
}

// Ends a transfer that is abandoned, or has been silent too long, while connecting or after.
static int check_patience(void *context, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d)
{
    (void)a, (void)b, (void)c, (void)d;
    const Transfer *transfer = context;
    return transfer->http->files.abandoned || clock_now_s() > transfer->heard_s + STALL_TIMEOUT_S;
}

static CURL *take_handle(Http *http)
{
    pthread_mutex_lock(&http->lock);
    CURL *curl = http->idle.count ? http->idle.items[--http->idle.count] : NULL;
    pthread_mutex_unlock(&http->lock);
    if (curl || !(curl = curl_easy_init()))
        return curl;
    // A redirect may not lead out of the web, nor from https to http.
    const bool secure = strncasecmp(http->folder, "https", 5) == 0;
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS_STR, secure ? "https" : "http,https");
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)MOST_REDIRECTS);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "terrawave/" TERRAWAVE_VERSION);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_patience);
    const char *authorities =
        getenv("CURL_CA_BUNDLE") ? getenv("CURL_CA_BUNDLE") : getenv("SSL_CERT_FILE");
    if (authorities)
        curl_easy_setopt(curl, CURLOPT_CAINFO, authorities);
    return curl;
}

static bool is_web_page(const Transfer *transfer)
{
    const Bytes *body = &transfer->body;
    size_t start = 0;
    while (start < body->count && body->items[start] &&
           strchr(" \t\r\n\xef\xbb\xbf", body->items[start]))
        start++;
    return start + 2 < body->count && body->items[start] == '<' &&
           strchr("!?hH", body->items[start + 1]);
}

// Checks "Content-Range: bytes FIRST-LAST/SIZE" against what was asked and what the manifest says.
static Outcome check_range(const Transfer *transfer, const Request *request, Error *error)
{
    struct curl_header *header = NULL;
    const bool stated = curl_easy_header(transfer->curl, "Content-Range", 0, CURLH_HEADER, -1,
                                         &header) == CURLHE_OK;
    const char *first = stated ? strpbrk(header->value, "0123456789") : NULL,
               *size = stated ? strchr(header->value, '/') : NULL;
    const bool size_differs =
        size && size[1] != '*' && strtoull(size + 1, NULL, 10) != request->file.size;
    if (size_differs) {
        transfer->http->files.size_differs = true;
        error_set(
            error, STATUS_FAILED,
            "%s has %llu bytes on the server, but the manifest says %llu; is the upload complete?",
            request->file.name, strtoull(size + 1, NULL, 10),
            (unsigned long long)request->file.size);
        return OUTCOME_FAILED;
    }
    if (transfer->status == 206 && first && strtoull(first, NULL, 10) == request->range.offset &&
        !transfer->overflowed)
        return OUTCOME_DONE;
    error_set(error, STATUS_FAILED, "the server answers a request for part of %s with another part",
              request->file.name);
    return OUTCOME_FAILED;
}

static Outcome judge_status(const Transfer *transfer, const char *name, Error *error)
{
    const long status = transfer->status;
    const bool passing = status == 408 || status == 429 || status >= 500;
    if (status == 404 || status == 410)
        error_set(error, STATUS_FAILED,
                  "%s is not on the server (HTTP %ld); check the URL, and that the whole pack was "
                  "uploaded",
                  name, status);
    else if (status == 401 || status == 403)
        error_set(error, STATUS_FAILED,
                  "the server refuses access to %s (HTTP %ld); check its permissions or the URL's "
                  "signature",
                  name, status);
    else
        error_set(error, STATUS_FAILED, "the server %s %s (HTTP %ld)",
                  passing ? "keeps failing to send" : "does not send", name, status);
    return passing ? OUTCOME_RETRY : OUTCOME_FAILED;
}

static Outcome judge_transport(const Transfer *transfer, CURLcode code, const char *name,
                               Error *error)
{
    const char *reason = transfer->reason[0] ? transfer->reason : curl_easy_strerror(code);
    switch (code) {
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
        error_set(
            error, STATUS_FAILED,
            "the server's certificate is not trusted (%s); CURL_CA_BUNDLE names other authorities",
            reason);
        return OUTCOME_FAILED;
    case CURLE_ABORTED_BY_CALLBACK:
    case CURLE_OPERATION_TIMEDOUT:
        error_set(error, STATUS_FAILED, "timed out waiting for %s", name);
        return OUTCOME_RETRY;
    default:
        error_set(error, STATUS_FAILED, "cannot fetch %s: %s", name, reason);
        return code == CURLE_URL_MALFORMAT || code == CURLE_UNSUPPORTED_PROTOCOL ||
                       code == CURLE_TOO_MANY_REDIRECTS
                   ? OUTCOME_FAILED
                   : OUTCOME_RETRY;
    }
}

static Outcome judge(const Transfer *transfer, CURLcode code, const Request *request, Error *error)
{
    const char *name = request->file.name;
    const bool ranged = request->range.size > 0;
    if (transfer->status == 416 && ranged)
        return check_range(transfer, request, error);
    if (transfer->status >= 400)
        return judge_status(transfer, name, error);
    if (code != CURLE_OK && code != CURLE_PARTIAL_FILE && !transfer->overflowed)
        return judge_transport(transfer, code, name, error);
    if (transfer->status != 200 && transfer->status != 206)
        return judge_status(transfer, name, error);
    if (transfer->status == 200 && is_web_page(transfer)) {
        error_set(error, STATUS_FAILED,
                  "the server sends an HTML page in place of %s; is there a login or error page in "
                  "the way?",
                  name);
        return OUTCOME_FAILED;
    }
    if (transfer->status == 200 && ranged && request->range.size != request->file.size) {
        error_set(error, STATUS_FAILED,
                  "the server ignores Range requests, which streaming needs; use nginx or an "
                  "object store, or download the pack");
        return OUTCOME_FAILED;
    }
    if (transfer->status == 206 && ranged && check_range(transfer, request, error) != OUTCOME_DONE)
        return OUTCOME_FAILED;
    if (transfer->overflowed) {
        error_set(error, STATUS_FAILED, "%s is larger than %zu bytes", name, transfer->limit);
        return OUTCOME_FAILED;
    }
    if (code == CURLE_OK && transfer->body.count >= request->range.size)
        return OUTCOME_DONE;
    error_set(error, STATUS_FAILED, "the server's answer for %s is cut short, after %zu bytes",
              name, transfer->body.count);
    return OUTCOME_RETRY;
}

static Outcome attempt(Transfer *transfer, const Request *request, Error *error)
{
    Http *http = transfer->http;
    CURL *curl = transfer->curl;
    const ByteRange range = request->range;
    char *url = text_format("%s%s%s", http->folder, request->file.name, http->query), span[48];
    snprintf(span, sizeof span, "%llu-%llu", (unsigned long long)range.offset,
             (unsigned long long)(range.offset + range.size - 1));
    transfer->body.count = 0;
    transfer->overflowed = false;
    transfer->reason[0] = '\0';
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_RANGE, range.size ? span : NULL);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING,
                     range.size ? NULL : ""); // ranges count stored bytes
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)PATIENCE_S + (long)(range.size / 1000));
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, transfer);
    transfer->heard_s = clock_now_s();
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, transfer->reason);
    http->files.requests++;
    const CURLcode code = curl_easy_perform(curl);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, NULL);
    free(url);
    curl_off_t retry_after = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &transfer->status);
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after);
    transfer->retry_after_s = (double)retry_after;
    return judge(transfer, code, request, error);
}

static bool is_resting(Http *http, Error *error)
{
    pthread_mutex_lock(&http->lock);
    const bool resting = clock_now_s() < http->rest_until_s;
    if (resting)
        *error = http->last_failure;
    pthread_mutex_unlock(&http->lock);
    return resting || (http->files.abandoned && !FAIL(error, "the read was abandoned"));
}

static void note_outcome(Transfer *transfer, Outcome outcome, double taken_s, const Error *error)
{
    Http *http = transfer->http;
    pthread_mutex_lock(&http->lock);
    LIST_PUSH(http->idle, transfer->curl);
    // A read that ran out of time rather than attempts counts double.
    http->failures = outcome == OUTCOME_RETRY ? http->failures + (taken_s > PATIENCE_S ? 2 : 1) : 0;
    if (http->failures >= FAILURES_TO_REST) {
        http->rest_until_s = clock_now_s() + REST_S;
        http->last_failure = *error;
    }
    pthread_mutex_unlock(&http->lock);
}

// Sets `body`, which the caller frees even on failure.
static bool fetch(Http *http, const Request *request, Bytes *body, Error *error)
{
    if (is_resting(http, error))
        return false;
    Transfer transfer = {.http = http,
                         .curl = take_handle(http),
                         .limit = request->range.size ? request->range.size : MOST_MANIFEST_BYTES};
    if (!transfer.curl)
        return FAIL(error, "libcurl does not start");
    const double start_s = clock_now_s();
    uint64_t jitter = request->range.offset;
    Error last = {0}; // an attempt that a later one makes good leaves no error behind
    Outcome outcome = attempt(&transfer, request, &last);
    for (int32_t retry = 0; outcome == OUTCOME_RETRY && retry < ATTEMPTS - 1 &&
                            clock_now_s() < start_s + PATIENCE_S && !http->files.abandoned;
         retry++) {
        const double wait_s = clamp(
            transfer.retry_after_s,
            ldexp(FIRST_BACKOFF_S, retry) * (0.75 + 0.5 * random_next(&jitter)), LONGEST_WAIT_S);
        for (const double until_s = clock_now_s() + wait_s;
             clock_now_s() < until_s && !http->files.abandoned;)
            clock_sleep_s(0.02);
        outcome = attempt(&transfer, request, &last);
    }
    note_outcome(&transfer, outcome, clock_now_s() - start_s, &last);
    if (outcome != OUTCOME_DONE)
        *error = last;
    *body = transfer.body;
    return outcome == OUTCOME_DONE;
}

static bool read_manifest(PackFiles *files, Bytes *out, Error *error)
{
    return fetch((Http *)files, &(Request){.file.name = MANIFEST_FILE}, out, error);
}

static bool read_range(PackFiles *files, PackFile file, ByteRange range, uint8_t *out, Error *error)
{
    Bytes body = {0};
    const bool ok = fetch((Http *)files, &(Request){file, range}, &body, error);
    if (ok && body.items)
        memcpy(out, body.items, range.size);
    free(body.items);
    return ok;
}

static void close_http(PackFiles *files)
{
    Http *http = (Http *)files;
    while (http->idle.count)
        curl_easy_cleanup(http->idle.items[--http->idle.count]);
    pthread_mutex_destroy(&http->lock);
    free(http->idle.items);
    free(http->folder);
    free(http->query);
    free(http);
    curl_global_cleanup();
}

// libcurl checks the URL, and escapes the spaces and letters that people paste.
static char *normalise(const char *url, Error *error)
{
    CURLU *parts = curl_url();
    char *clean = NULL;
    CURLUcode code = curl_url_set(parts, CURLUPART_URL, url, CURLU_ALLOW_SPACE);
    if (code == CURLUE_OK)
        code = curl_url_get(parts, CURLUPART_URL, &clean, 0);
    curl_url_cleanup(parts);
    if (code != CURLUE_OK) {
        error_set(error, STATUS_USAGE, "not a valid URL: %s", curl_url_strerror(code));
        return NULL;
    }
    char *escaped = NEW_ZEROED(char, 3 * strlen(clean) + 1), *out = escaped;
    for (const char *c = clean; *c && *c != '#'; c++)
        out += snprintf(out, 4, *c == ' ' ? "%%%02X" : "%c", *c);
    curl_free(clean);
    return escaped;
}

PackFiles *http_files_open(const char *url, Error *error)
{
    char *clean = normalise(url, error);
    if (!clean)
        return NULL;
    curl_global_init(CURL_GLOBAL_DEFAULT);
    Http *http = NEW(Http, 1);
    *http = (Http){.files = {.read_manifest = read_manifest,
                             .read = read_range,
                             .close = close_http,
                             .is_remote = true,
                             .useful_readers = CONNECTIONS},
                   .query = text_format("%s", strchrnul(clean, '?')),
                   .lock = PTHREAD_MUTEX_INITIALIZER};
    *strchrnul(clean, '?') = '\0';
    char *last = strrchr(clean, '/');
    if (last && (!last[1] || strcmp(last + 1, MANIFEST_FILE) == 0))
        *last = '\0';
    http->folder = text_format("%s/", clean);
    free(clean);
    return &http->files;
}
