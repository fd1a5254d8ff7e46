#include "net/transfers.h"

#include <curl/curl.h>
#include <pthread.h>
#include <signal.h>
#include <strings.h>

#include "base/clock.h"
#include "base/numbers.h"

// As many connections as a browser opens to one host, and streams enough to fill one HTTP/2 link.
enum { CONNECTIONS = 6, STREAMS = 16, MOST_REDIRECTS = 5, CONNECT_TIMEOUT_S = 4, POLL_MS = 50 };
#define STALL_TIMEOUT_S 8.0
// A server that trickles gets this long, plus a second for each kilobyte that it has sent.
#define PATIENCE_S 20.0

typedef struct Transfer Transfer;
struct Transfer {
    const HttpRequest *request;
    const atomic_bool *abandoned;
    HttpResponse *response;
    CURL *curl;
    CURLcode code;
    double begun_s, heard_s;
    bool done, connected;
    char reason[CURL_ERROR_SIZE];
    Transfer *next;
};

struct Transfers {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    CURLM *multi;
    Transfer *waiting, *running;
    int32_t running_count, most_running;
    bool closing;
};

static size_t receive(char *data, size_t size, size_t count, void *context)
{
    Transfer *transfer = context;
    Bytes *body = &transfer->response->body;
    const size_t limit =
        transfer->request->size ? transfer->request->size : transfer->request->limit;
    const size_t kept = min_size(size * count, limit - body->count);
    // Running out of memory may not unwind through libcurl.
    if (body->count + kept > body->capacity) {
        const size_t capacity = min_size(2 * (body->count + kept), limit);
        uint8_t *grown = realloc(body->items, capacity);
        if (!grown)
            return 0;
        *body = (Bytes){grown, body->count, capacity};
    }
    bytes_append(body, data, kept);
    transfer->heard_s = clock_now_s();
    transfer->response->overflowed = kept < size * count;
    return kept;
}

static bool is_cancelled(const Transfer *transfer)
{
    return *transfer->abandoned || (transfer->request->cancelled && *transfer->request->cancelled);
}

static bool has_stalled(const Transfer *transfer, double now_s)
{
    return now_s > transfer->heard_s + STALL_TIMEOUT_S ||
           now_s > transfer->begun_s + PATIENCE_S + (double)transfer->response->body.count / 1e3;
}

static void end_transfer(Transfers *transfers, Transfer **link, CURLcode code)
{
    Transfer *transfer = *link;
    *link = transfer->next;
    transfer->code = code;
    transfer->done = true;
    pthread_cond_broadcast(&transfers->ended);
}

static void stop_running(Transfers *transfers, Transfer **link, CURLcode code)
{
    long version = 0;
    curl_off_t connected_us = 0;
    curl_easy_getinfo((*link)->curl, CURLINFO_HTTP_VERSION, &version);
    curl_easy_getinfo((*link)->curl, CURLINFO_PRETRANSFER_TIME_T, &connected_us);
    (*link)->connected = connected_us > 0;
    if (version >= CURL_HTTP_VERSION_2_0)
        transfers->most_running = STREAMS;
    curl_multi_remove_handle(transfers->multi, (*link)->curl);
    transfers->running_count--;
    end_transfer(transfers, link, code);
}

// With the lock.
static void take_turn(Transfers *transfers)
{
    const double now_s = clock_now_s();
    int left;
    for (const CURLMsg *message; (message = curl_multi_info_read(transfers->multi, &left));) {
        Transfer **link = &transfers->running;
        while (*link && (*link)->curl != message->easy_handle)
            link = &(*link)->next;
        if (*link)
            stop_running(transfers, link, message->data.result);
    }
    for (Transfer **link = &transfers->running; *link;) {
        if (is_cancelled(*link) || has_stalled(*link, now_s))
            stop_running(transfers, link,
                         is_cancelled(*link) ? CURLE_ABORTED_BY_CALLBACK
                                             : CURLE_OPERATION_TIMEDOUT);
        else
            link = &(*link)->next;
    }
    for (Transfer **link = &transfers->waiting; *link;) {
        Transfer *transfer = *link;
        if (is_cancelled(transfer)) {
            end_transfer(transfers, link, CURLE_ABORTED_BY_CALLBACK);
        } else if (transfers->running_count < transfers->most_running) {
            *link = transfer->next;
            transfer->next = transfers->running;
            transfer->begun_s = transfer->heard_s = now_s;
            transfers->running = transfer;
            transfers->running_count++;
            curl_multi_add_handle(transfers->multi, transfer->curl);
        } else {
            link = &transfer->next;
        }
    }
}

static void *drive(void *context)
{
    // TLS writes to a socket that the server has closed, and that must not end the process.
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, NULL);
    Transfers *transfers = context;
    for (bool closing = false; !closing;) {
        int active;
        curl_multi_perform(transfers->multi, &active);
        pthread_mutex_lock(&transfers->lock);
        take_turn(transfers);
        closing = transfers->closing;
        const int timeout_ms = transfers->running ? POLL_MS : 3600 * 1000;
        pthread_mutex_unlock(&transfers->lock);
        if (!closing)
            curl_multi_poll(transfers->multi, NULL, 0, timeout_ms, NULL);
    }
    return NULL;
}

Transfers *transfers_create(Error *error)
{
    curl_global_init(CURL_GLOBAL_DEFAULT);
    Transfers *transfers = NEW(Transfers, 1);
    *transfers = (Transfers){.lock = PTHREAD_MUTEX_INITIALIZER,
                             .ended = PTHREAD_COND_INITIALIZER,
                             .multi = curl_multi_init(),
                             .most_running = CONNECTIONS};
    if (transfers->multi) {
        curl_multi_setopt(transfers->multi, CURLMOPT_MAXCONNECTS, 4L * CONNECTIONS);
        if (pthread_create(&transfers->thread, NULL, drive, transfers) == 0)
            return transfers;
    }
    curl_multi_cleanup(transfers->multi);
    curl_global_cleanup();
    free(transfers);
    error_set(error, STATUS_FAILED, "libcurl does not start");
    return NULL;
}

void transfers_destroy(Transfers *transfers)
{
    pthread_mutex_lock(&transfers->lock);
    transfers->closing = true;
    pthread_mutex_unlock(&transfers->lock);
    curl_multi_wakeup(transfers->multi);
    pthread_join(transfers->thread, NULL);
    curl_multi_cleanup(transfers->multi);
    curl_global_cleanup();
    free(transfers);
}

// An empty variable counts as unset.
static const char *find_authorities(void)
{
    const char *bundle = getenv("CURL_CA_BUNDLE"), *file = getenv("SSL_CERT_FILE");
    return bundle && *bundle ? bundle : file && *file ? file : NULL;
}

static struct curl_slist *list_headers(const HttpRequest *request)
{
    struct curl_slist *headers = NULL;
    if (request->size) // ranges count stored bytes
        headers = curl_slist_append(headers, "Accept-Encoding: identity");
    if (request->past_caches)
        headers = curl_slist_append(curl_slist_append(headers, "Cache-Control: no-cache"),
                                    "Pragma: no-cache");
    if (request->etag && !strpbrk(request->etag, "\r\n")) {
        char *line = text_format("If-None-Match: %s", request->etag);
        headers = curl_slist_append(headers, line);
        free(line);
    }
    return headers;
}

static void set_up(Transfer *transfer, const struct curl_slist *headers)
{
    const HttpRequest *request = transfer->request;
    CURL *curl = transfer->curl;
    char span[48];
    snprintf(span, sizeof span, "%llu-%llu", (unsigned long long)request->offset,
             (unsigned long long)(request->offset + request->size - 1));
    // A redirect may not lead out of the web, nor from https to http.
    const bool secure = strncasecmp(request->url, "https", 5) == 0;
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_REDIR_PROTOCOLS_STR, secure ? "https" : "http,https");
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, (long)MOST_REDIRECTS);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_PIPEWAIT, secure ? 1L : 0L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_TIMEOUT_S);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "terrawave/" TERRAWAVE_VERSION);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_RANGE, request->size ? span : NULL);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, request->size ? NULL : "");
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, transfer->reason);
    if (find_authorities())
        curl_easy_setopt(curl, CURLOPT_CAINFO, find_authorities());
}

// A header that comes several times is one list.
static void copy_header(CURL *curl, const char *name, char *out, size_t room)
{
    struct curl_header *header;
    size_t used = 0;
    *out = '\0';
    for (size_t i = 0;
         used < room && curl_easy_header(curl, name, i, CURLH_HEADER, -1, &header) == CURLHE_OK;
         i++)
        used += (size_t)snprintf(out + used, room - used, "%s%s", i ? ", " : "", header->value);
    if (used >= room)
        *out = '\0';
}

static void read_headers(CURL *curl, HttpResponse *response)
{
    char expires[64], date[64], age[24];
    curl_off_t retry_after = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &response->status);
    curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after);
    copy_header(curl, "Content-Range", response->content_range, sizeof response->content_range);
    copy_header(curl, "Content-Encoding", response->content_encoding,
                sizeof response->content_encoding);
    copy_header(curl, "ETag", response->etag, sizeof response->etag);
    copy_header(curl, "Cache-Control", response->cache_control, sizeof response->cache_control);
    copy_header(curl, "Expires", expires, sizeof expires);
    copy_header(curl, "Date", date, sizeof date);
    copy_header(curl, "Age", age, sizeof age);
    const time_t sent = curl_getdate(date, NULL);
    response->lifetime_s =
        *expires ? fmax((double)(curl_getdate(expires, NULL) - (sent > 0 ? sent : time(NULL))), 0)
                 : NAN;
    response->age_s = (double)strtoul(age, NULL, 10);
    response->retry_after_s = (double)retry_after;
}

static TransferOutcome judge(const Transfer *transfer, Error *error)
{
    const char *name = transfer->request->name, *reason = transfer->reason[0]
                                                              ? transfer->reason
                                                              : curl_easy_strerror(transfer->code);
    if (transfer->code == CURLE_OK || transfer->response->overflowed)
        return TRANSFER_ANSWERED;
    switch (transfer->code) {
    case CURLE_ABORTED_BY_CALLBACK:
        return TRANSFER_CANCELLED;
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
        error_set(
            error, STATUS_FAILED,
            "the server's certificate is not trusted (%s); CURL_CA_BUNDLE names other authorities",
            reason);
        return TRANSFER_REFUSED;
    case CURLE_OPERATION_TIMEDOUT:
        error_set(error, STATUS_FAILED,
                  transfer->connected ? "timed out waiting for %s"
                                      : "cannot fetch %s: the server does not answer",
                  name);
        return transfer->connected ? TRANSFER_BROKEN : TRANSFER_UNREACHED;
    case CURLE_PARTIAL_FILE:
        error_set(error, STATUS_FAILED, "the server's answer for %s is cut short, after %zu bytes",
                  name, transfer->response->body.count);
        return TRANSFER_BROKEN;
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_CONNECT:
        error_set(error, STATUS_FAILED, "cannot fetch %s: %s", name, reason);
        return TRANSFER_UNREACHED;
    case CURLE_URL_MALFORMAT: // its reason may quote the URL
    case CURLE_UNSUPPORTED_PROTOCOL:
    case CURLE_TOO_MANY_REDIRECTS:
        error_set(error, STATUS_FAILED, "cannot fetch %s: %s", name,
                  curl_easy_strerror(transfer->code));
        return TRANSFER_REFUSED;
    default:
        error_set(error, STATUS_FAILED, "cannot fetch %s: %s", name, reason);
        return TRANSFER_BROKEN;
    }
}

TransferOutcome transfers_run(Transfers *transfers, const HttpRequest *request,
                              const atomic_bool *abandoned, HttpResponse *response, Error *error)
{
    response->body.count = 0;
    *response = (HttpResponse){.body = response->body};
    Transfer transfer = {
        .request = request, .abandoned = abandoned, .response = response, .curl = curl_easy_init()};
    if (!transfer.curl)
        memory_run_out();
    struct curl_slist *headers = list_headers(request);
    set_up(&transfer, headers);

    pthread_mutex_lock(&transfers->lock);
    Transfer **link = &transfers->waiting;
    while (*link)
        link = &(*link)->next;
    *link = &transfer;
    curl_multi_wakeup(transfers->multi);
    while (!transfer.done)
        pthread_cond_wait(&transfers->ended, &transfers->lock);
    pthread_mutex_unlock(&transfers->lock);

    read_headers(transfer.curl, response);
    curl_easy_cleanup(transfer.curl);
    curl_slist_free_all(headers);
    return judge(&transfer, error);
}
