// Errors travel as values up to the command, which prints them as one line.
#pragma once

#include <stdbool.h>

typedef enum {
    // These are also the process's exit statuses.
    STATUS_DONE = 0,
    STATUS_FAILED = 1,
    STATUS_USAGE = 2,
    STATUS_INCOMPLETE = 3,
    // The importer was given nothing but imagery. To a user it is STATUS_FAILED.
    STATUS_NEEDS_HEIGHTS = 4,
} Status;

typedef struct {
    Status status;
    char text[768];
    bool is_named; // the text begins with the name of the terrain or source at fault
} Error;

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// Fills `error`. Control characters become spaces, so the text is always one line.
PRINTF_LIKE(3) void error_set(Error *error, Status status, const char *format, ...);

// These evaluate to false, for `return FAIL(error, ...)`.
#define FAIL(error, ...) (error_set((error), STATUS_FAILED, __VA_ARGS__), false)
#define FAIL_USAGE(error, ...) (error_set((error), STATUS_USAGE, __VA_ARGS__), false)

// Puts "context: " before the text.
PRINTF_LIKE(2) void error_prefix(Error *error, const char *format, ...);

// Whoever is told of things that do not stop the work. Zero tells nobody.
typedef struct {
    void (*hear)(void *context, const char *line); // from any thread
    void *context;
} Listener;

PRINTF_LIKE(2) void listener_tell(const Listener *listener, const char *format, ...);
