// Answers from the web, kept as a file each. Files appear whole and carry a checksum, so any number
// of threads and processes may share the folder, and a kill leaves nothing wrong. No URL is stored.
#pragma once

#include "base/bytes.h"

typedef struct {
    uint64_t words[2];
} CacheKey;

typedef struct {
    bool missing;                // the server has no such file
    double checked_s, expires_s; // on the calendar's clock
    uint64_t file_size;          // of which the body is a range
    char etag[160];
    Bytes body;
} CachedAnswer;

CacheKey cache_key_of(const char *url, uint64_t offset, size_t size, uint64_t version);
// Marks it as just used. False if there is none; otherwise the caller frees the body.
bool disk_cache_read(const char *folder, CacheKey key, CachedAnswer *answer);
// Then removes the least recently used, if the folder has passed `cap_bytes`. A failure only means
// that the answer is not kept.
void disk_cache_write(const char *folder, uint64_t cap_bytes, CacheKey key,
                      const CachedAnswer *answer);
// By the ledger, which is quick.
uint64_t disk_cache_bytes(const char *folder);
// Counts every file, and removes the least recently used until they fit. Returns what is left.
uint64_t disk_cache_trim(const char *folder, uint64_t cap_bytes);

// For the fuzzer: the contents of a file. Parsing accepts any bytes.
void cached_answer_append(const CachedAnswer *answer, Bytes *out);
bool cached_answer_parse(const uint8_t *data, size_t size, CachedAnswer *answer);
