// Errors travel as values up to the command, which prints them as one line.
#pragma once

#include <stdbool.h>

// The process's exit statuses.
typedef enum { STATUS_DONE = 0, STATUS_FAILED = 1, STATUS_USAGE = 2, STATUS_INCOMPLETE = 3 } Status;

typedef struct {
    Status status;
    char text[768];
} Error;

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

// Fills `error`. Control characters become spaces, so the text is always one line.
PRINTF_LIKE(3) void error_set(Error *error, Status status, const char *format, ...);

// These evaluate to false, for `return FAIL(error, ...)`.
#define FAIL(error, ...) (error_set((error), STATUS_FAILED, __VA_ARGS__), false)
#define FAIL_USAGE(error, ...) (error_set((error), STATUS_USAGE, __VA_ARGS__), false)

// Puts "context: " before the text.
PRINTF_LIKE(2) void error_prefix(Error *error, const char *format, ...);

// Prints the error on standard error and returns its exit status.
Status error_report(const Error *error);

// Prints one line on standard error about something that does not stop the command.
PRINTF_LIKE(1) void notice(const char *format, ...);
