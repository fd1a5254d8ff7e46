// Files from the web, through the disk cache. Any number of threads may call at once.
#pragma once

#include "net/http.h"

typedef struct {
    const char *cache_folder; // or NULL
    uint64_t cache_bytes;
    bool offline;      // use only what is cached, however old
    Listener listener; // hears of each host, the first time that it is asked for anything
} WebOptions;

typedef struct {
    bool missing;       // 404, 410, 204 or empty
    Bytes body;         // the caller frees it, even on failure
    uint64_t file_size; // of a range's file; 0 if the server does not say
    uint64_t version;   // differs when the file's ETag does
} WebFile;

typedef struct Web Web;

Web *web_create(const WebOptions *options);
// It may be shared: each holder lets go once.
Web *web_hold(Web *web);
void web_let_go(Web *web);

// What is cached under one `version` is never taken for another. As http_get, a cancelled request
// leaves the error's status at STATUS_DONE.
bool web_get(Web *web, const HttpRequest *request, uint64_t version, WebFile *file, Error *error);
// Whether the cache would answer it without asking the server.
bool web_has(const Web *web, const HttpRequest *request, uint64_t version);
void web_abandon(Web *web, bool abandoned);
Traffic web_traffic(Web *web);
// Whether some host has yet to be reached, and the last try found no way to it.
bool web_is_unreached(Web *web);
