// Where a pack's bytes come from. Reads block, and any number of threads may read at once.
#pragma once

#include <stdatomic.h>

#include "base/bytes.h"
#include "source/pack/index.h"

typedef struct {
    const char *name;
    uint64_t size; // what the manifest says that it is
} PackFile;

// How the manifest is asked for past any cache on the way. Many heed no header.
typedef enum { DOUBT_NONE, DOUBT_BY_HEADER, DOUBT_BY_QUERY } Doubt;

typedef struct PackFiles PackFiles;
struct PackFiles {
    bool (*read_manifest)(PackFiles *files, Bytes *out, Error *error);
    // Fills `out` with exactly the range.
    bool (*read)(PackFiles *files, PackFile file, ByteRange range, uint8_t *out, Error *error);
    void (*close)(PackFiles *files);

    bool is_remote;
    int32_t useful_readers;   // how many reads are worth running at once
    atomic_bool abandoned;    // set it to make waiting reads fail soon
    atomic_bool has_answered; // its server, with any status
    atomic_bool size_differs; // the server gave some file another size than the manifest does
    atomic_bool replaced;     // and its manifest is no longer the one that was opened
    _Atomic Doubt doubt;
    atomic_ullong bytes, requests;
};

// NULL on failure.
PackFiles *folder_files_open(const char *path, Error *error);
PackFiles *http_files_open(const char *url, Error *error);
