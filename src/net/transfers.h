// HTTP transfers, run by libcurl on one thread of their own so that they share connections.
// Any number of threads may call at once.
#pragma once

#include <stdatomic.h>

#include "base/bytes.h"
#include "base/error.h"

typedef struct {
    const char *url;
    const char *name; // what is asked for, in messages; never the URL, which may hold a key
    uint64_t offset;
    size_t size;      // of a range; 0 for the whole file
    size_t limit;     // on the body of a whole file
    const char *etag; // of a copy that is held, or NULL
    bool past_caches;
    const atomic_bool *cancelled;        // or NULL
    bool (*is_sound)(const Bytes *body); // or NULL; a cache keeps only what passes
} HttpRequest;

// Header values are empty if they are missing or too long.
typedef struct {
    long status;
    Bytes body;      // the caller frees it
    bool overflowed; // the body is longer than was asked for, and is cut off there
    char content_range[96], content_encoding[32], etag[160], cache_control[160];
    double lifetime_s; // by Expires; NaN if there is none
    double age_s, retry_after_s;
} HttpResponse;

typedef enum {
    TRANSFER_ANSWERED,  // with any status
    TRANSFER_BROKEN,    // another try may do
    TRANSFER_UNREACHED, // no connection was made
    TRANSFER_REFUSED,   // no other try will do
    TRANSFER_CANCELLED,
} TransferOutcome;

typedef struct Transfers Transfers;

// NULL on failure.
Transfers *transfers_create(Error *error);
// None may be running.
void transfers_destroy(Transfers *transfers);
// One attempt. It waits its turn, which comes in the order of the calls. `abandoned` cancels it
// too.
TransferOutcome transfers_run(Transfers *transfers, const HttpRequest *request,
                              const atomic_bool *abandoned, HttpResponse *response, Error *error);
