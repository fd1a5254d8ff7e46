#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

__attribute__((format(printf, 2, 0))) static void format_line(Error *error, const char *format,
                                                              va_list arguments)
{
    vsnprintf(error->text, sizeof error->text, format, arguments);
    for (char *c = error->text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = ' ';
}

void error_set(Error *error, Status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    error->is_named = false;
    format_line(error, format, arguments);
    va_end(arguments);
}

void error_prefix(Error *error, const char *format, ...)
{
    const Error cause = *error;
    Error context;
    va_list arguments;
    va_start(arguments, format);
    format_line(&context, format, arguments);
    va_end(arguments);
    error_set(error, cause.status, "%s: %s", context.text, cause.text);
    error->is_named = cause.is_named;
}

void listener_tell(const Listener *listener, const char *format, ...)
{
    Error line;
    va_list arguments;
    va_start(arguments, format);
    format_line(&line, format, arguments);
    va_end(arguments);
    if (listener->hear)
        listener->hear(listener->context, line.text);
}
