// Standard error, for programs only: nothing that the engine calls may print.
#pragma once

#include "base/error.h"

// The first leaves out a line that it has lately printed.
extern const Listener console, console_always;

// Prints one line about something that does not stop the command.
#define notice(...) listener_tell(&console_always, __VA_ARGS__)
// Prints the error and returns its exit status.
Status error_report(const Error *error);
// Makes running out of memory end the process with one line.
void console_exit_when_out_of_memory(void);
