#include "net/http.h"

#include <pthread.h>
#include <strings.h>

#include "base/clock.h"
#include "base/numbers.h"

enum { ATTEMPTS = 6 };
#define FIRST_BACKOFF_S 0.1
// A request gets no further attempt after this long.
#define PATIENCE_S 20.0
// A server that has never been reached gets far less, so that having no network shows at once.
#define FIRST_PATIENCE_S 1.0
// Once this many requests in a row have been given up, others fail at once for a while. A dead
// server so costs seconds, not that much for every block.
enum { FAILURES_TO_REST = 12 };
#define REST_S 8.0

struct HttpClient {
    Transfers *transfers;
    atomic_bool abandoned, reached, unreached;
    atomic_ullong bytes, requests;
    pthread_mutex_t lock;
    int32_t failures;
    double rest_until_s, pause_until_s; // the second by Retry-After
    Error last_failure;
};

HttpClient *http_create(Error *error)
{
    Transfers *transfers = transfers_create(error);
    if (!transfers)
        return NULL;
    HttpClient *client = NEW(HttpClient, 1);
    *client = (HttpClient){.transfers = transfers, .lock = PTHREAD_MUTEX_INITIALIZER};
    return client;
}

void http_destroy(HttpClient *client)
{
    if (client)
        transfers_destroy(client->transfers);
    free(client);
}

void http_abandon(HttpClient *client, bool abandoned)
{
    client->abandoned = abandoned;
}

Traffic http_traffic(const HttpClient *client)
{
    return (Traffic){client->bytes, client->requests};
}

bool http_is_unreached(const HttpClient *client)
{
    return client->unreached && !client->reached;
}

bool is_web_page(const uint8_t *data, size_t size)
{
    size_t start = 0;
    while (start < size && data[start] && strchr(" \t\r\n\xef\xbb\xbf", data[start]))
        start++;
    return start + 2 < size && data[start] == '<' && data[start + 1] &&
           strchr("!?hH", data[start + 1]);
}

static bool is_passing(long status)
{
    return status == 408 || status == 429 || status >= 500;
}

bool http_check_status(const HttpRequest *request, const HttpResponse *response, Error *error)
{
    const long status = response->status;
    const char *name = request->name;
    if (status == 404 || status == 410)
        return FAIL(error, "%s is not on the server (HTTP %ld)", name, status);
    if (status == 401 || status == 403)
        return FAIL(error,
                    "the server refuses access to %s (HTTP %ld); check its permissions, or the "
                    "URL's key or signature",
                    name, status);
    if (status == 429)
        return FAIL(
            error, "the server refuses %s because of too many requests (HTTP 429); try again later",
            name);
    if (status != 200 && status != 206)
        return FAIL(error, "the server %s %s (HTTP %ld)",
                    is_passing(status) ? "keeps failing to send" : "does not send", name, status);
    if (status == 200 && is_web_page(response->body.items, response->body.count))
        return FAIL(error,
                    "the server sends an HTML page in place of %s; is there a login or error page "
                    "in the way?",
                    name);
    return request->size || !response->overflowed ||
           FAIL(error, "%s is larger than the limit of %zu bytes", name, request->limit);
}

bool http_check_range(const HttpRequest *request, const HttpResponse *response, uint64_t *file_size,
                      Error *error)
{
    // "bytes FIRST-LAST/SIZE"
    const char *first = strpbrk(response->content_range, "0123456789"),
               *size = strchr(response->content_range, '/');
    const bool coded =
        response->content_encoding[0] && strcasecmp(response->content_encoding, "identity") != 0;
    if (coded && response->status < 300)
        return FAIL(error,
                    "the server sends %s with Content-Encoding: %s, so its ranges are not the "
                    "file's; serve it uncompressed",
                    request->name, response->content_encoding);
    if (size && size[1] != '*')
        *file_size = strtoull(size + 1, NULL, 10);
    if (!http_check_status(request, response, error))
        return false;
    if (response->status == 200 && (request->offset > 0 || response->overflowed))
        return FAIL(error, "the server ignores Range requests, which streaming needs; use nginx or "
                           "an object store, or download the files");
    if (response->status == 200)
        *file_size = response->body.count;
    else if (!first || strtoull(first, NULL, 10) != request->offset || response->overflowed)
        return FAIL(error, "the server answers a request for part of %s with another part",
                    request->name);
    return response->body.count == request->size ||
           request->offset + response->body.count == *file_size ||
           FAIL(error, "the server's answer for %s is cut short, after %zu bytes", request->name,
                response->body.count);
}

static bool is_cancelled(const HttpClient *client, const HttpRequest *request)
{
    return client->abandoned || (request->cancelled && *request->cancelled);
}

// Waits until `until_s`, or longer if the server has asked for a pause. False if the server is to
// be left alone for longer than the request can wait.
static bool await_turn(HttpClient *client, const HttpRequest *request, double until_s,
                       double give_up_s, Error *error)
{
    for (;; clock_sleep_s(0.02)) {
        pthread_mutex_lock(&client->lock);
        const double now_s = clock_now_s(), pause_s = client->pause_until_s;
        const bool refused = now_s < client->rest_until_s || pause_s > give_up_s;
        if (refused)
            *error = client->last_failure;
        pthread_mutex_unlock(&client->lock);
        if (refused || is_cancelled(client, request) || now_s >= fmax(until_s, pause_s))
            return !refused;
    }
}

static void note_pause(HttpClient *client, double pause_s, const Error *why)
{
    pthread_mutex_lock(&client->lock);
    client->pause_until_s = fmax(client->pause_until_s, clock_now_s() + pause_s);
    client->last_failure = *why;
    pthread_mutex_unlock(&client->lock);
}

static void note_outcome(HttpClient *client, bool given_up, double taken_s, const Error *why)
{
    pthread_mutex_lock(&client->lock);
    // A request that ran out of time rather than attempts counts double.
    client->failures = given_up ? client->failures + (taken_s > PATIENCE_S ? 2 : 1) : 0;
    if (client->failures >= FAILURES_TO_REST) {
        client->rest_until_s = clock_now_s() + REST_S;
        client->last_failure = *why;
    }
    pthread_mutex_unlock(&client->lock);
}

static TransferOutcome attempt(HttpClient *client, const HttpRequest *request,
                               HttpResponse *response, Error *why)
{
    const TransferOutcome outcome =
        transfers_run(client->transfers, request, &client->abandoned, response, why);
    client->bytes += response->body.count;
    if (outcome == TRANSFER_CANCELLED)
        return outcome;
    client->requests++;
    client->unreached = outcome == TRANSFER_UNREACHED;
    if (outcome != TRANSFER_UNREACHED)
        client->reached = true;
    if (outcome != TRANSFER_ANSWERED || !is_passing(response->status))
        return outcome;
    http_check_status(request, response, why);
    if (response->retry_after_s > 0)
        note_pause(client, response->retry_after_s, why);
    return TRANSFER_BROKEN;
}

bool http_get(HttpClient *client, const HttpRequest *request, HttpResponse *response, Error *error)
{
    const double start_s = clock_now_s();
    uint64_t jitter = hash_add_text(request->offset, request->url);
    Error why = {0}; // an attempt that a later one makes good leaves no error behind
    TransferOutcome outcome = TRANSFER_BROKEN;
    *response = (HttpResponse){0};
    for (int32_t tried = 0;
         tried < ATTEMPTS && (outcome == TRANSFER_BROKEN || outcome == TRANSFER_UNREACHED);
         tried++) {
        const double wait_s =
            tried ? ldexp(FIRST_BACKOFF_S, tried - 1) * (0.75 + 0.5 * random_next(&jitter)) : 0;
        if (tried &&
            clock_now_s() + wait_s > start_s + (client->reached ? PATIENCE_S : FIRST_PATIENCE_S))
            break;
        if (!await_turn(client, request, clock_now_s() + wait_s, start_s + PATIENCE_S, error))
            return false;
        outcome = attempt(client, request, response, &why);
    }
    if (outcome == TRANSFER_CANCELLED)
        error_set(&why, STATUS_DONE, "the read was cancelled");
    else
        note_outcome(client, outcome == TRANSFER_BROKEN || outcome == TRANSFER_UNREACHED,
                     clock_now_s() - start_s, &why);
    if (outcome != TRANSFER_ANSWERED)
        *error = why;
    return outcome == TRANSFER_ANSWERED;
}
