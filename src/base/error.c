#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

csia_error *csia_error_new(void)
{
    return calloc(1, sizeof(csia_error));
}

void csia_error_free(csia_error *error)
{
    free(error);
}

const char *csia_error_message(const csia_error *error)
{
    return error ? error->message : "";
}

void error_write(csia_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void error_prefix(csia_error *error, const char *format, ...)
{
    if (!error)
        return;
    csia_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    size_t used = strlen(error->message);
    size_t length = strnlen(cause.message, sizeof error->message - used - 1);
    memcpy(error->message + used, cause.message, length);
    error->message[used + length] = '\0';
}
