/* base/ holds what every other folder needs: errors, buffers, text, hashing, budgets and the
 * ordered thread pool. This header fills in a csia_error. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <csia/base.h>

/* The message has a fixed buffer, so that a lack of memory can be reported too. */
struct csia_error {
    char message[1024];
};

void error_write(csia_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts text in front of the message, to add the place to a cause. */
void error_prefix(csia_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets the message and yields `status`. A macro, so that static analysis sees the value. */
#define FAIL(error, status, ...) (error_write(error, __VA_ARGS__), (csia_status)(status))
#define FAIL_MEMORY(error) FAIL(error, CSIA_ERR_MEMORY, "out of memory")

#endif
