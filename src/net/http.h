// A patient and polite HTTP client: it tries again, backs off, and leaves a dead server alone.
// Any number of threads may call at once.
#pragma once

#include "net/transfers.h"

typedef struct {
    uint64_t bytes, requests;
} Traffic;

typedef struct HttpClient HttpClient;

// For one server. NULL on failure.
HttpClient *http_create(Error *error);
void http_destroy(HttpClient *client);
// While it is set, requests fail soon.
void http_abandon(HttpClient *client, bool abandoned);
Traffic http_traffic(const HttpClient *client);
// Whether the server has yet to be reached, and the last try found no way to it.
bool http_is_unreached(const HttpClient *client);

// Succeeds on any answer that another try would not change, whatever its status. The caller frees
// the body, even on failure. A cancelled request leaves the error's status at STATUS_DONE.
bool http_get(HttpClient *client, const HttpRequest *request, HttpResponse *response, Error *error);

// These return false, and say why, unless the answer is the file or the range that was asked for.
bool http_check_status(const HttpRequest *request, const HttpResponse *response, Error *error);
// A range may end early at the end of the file, whose size is set if the server states it.
bool http_check_range(const HttpRequest *request, const HttpResponse *response, uint64_t *file_size,
                      Error *error);
bool is_web_page(const uint8_t *data, size_t size);
