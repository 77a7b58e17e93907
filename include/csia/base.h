/* Status codes, errors and cancellation. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_BASE_H
#define CSIA_BASE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __GNUC__
#define CSIA_API __attribute__((visibility("default")))
#else
#define CSIA_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Later releases may append values; treat an unknown one as a failure. */
typedef enum csia_status {
    CSIA_OK = 0,
    CSIA_END = 1,          /* a reader has no more records; not a failure */
    CSIA_ERR_MEMORY = 2,   /* an allocation failed */
    CSIA_ERR_ARGUMENT = 3, /* a wrong argument or option, or options that contradict each other */
    CSIA_ERR_IO = 4,       /* a file could not be opened, read or written */
    CSIA_ERR_FORMAT = 5,   /* an input is unusable from here on */
    CSIA_ERR_RECORD = 6,   /* one record is unusable; reading may go on */
    CSIA_ERR_LIMIT = 7,    /* a documented limit was passed */
    CSIA_ERR_CANCELLED = 8,
    CSIA_ERR_INTERNAL = 9
} csia_status;

/* The library's version, and that of the Open Babel it uses. Static strings. */
CSIA_API const char *csia_version(void);
CSIA_API const char *csia_openbabel_version(void);

/* Receives the message of a failed call. Every `error` parameter may be NULL.
 * One thread uses an error at a time. */
typedef struct csia_error csia_error;

/* NULL when memory is short. Release with csia_error_free(). */
CSIA_API csia_error *csia_error_new(void);
CSIA_API void csia_error_free(csia_error *error);
/* The last failure, in one line that may quote the input. Valid until `error` is next used. */
CSIA_API const char *csia_error_message(const csia_error *error);

/* Stops running calls from outside. Attach it with csia_options_set_cancel(). */
typedef struct csia_cancel csia_cancel;

/* NULL when memory is short. Release with csia_cancel_free() once no call uses it. */
CSIA_API csia_cancel *csia_cancel_new(void);
CSIA_API void csia_cancel_free(csia_cancel *cancel);
/* Safe from any thread and from a signal handler. */
CSIA_API void csia_cancel_request(csia_cancel *cancel);
/* Makes it as new, for another call. */
CSIA_API void csia_cancel_reset(csia_cancel *cancel);

/* Later releases may append values. */
typedef enum csia_notice {
    CSIA_NOTICE_WARNING = 0, /* about a record that is used all the same */
    CSIA_NOTICE_SKIPPED = 1, /* a bad record */
    CSIA_NOTICE_UNPROVEN = 2 /* the budget or a limit ended the search of one pair */
} csia_notice;

/* These visitors are called on the calling thread, in input order. */

/* Returning anything but 0 makes the call fail with this message, as CSIA_ERR_RECORD. Without this
 * visitor, a bad record does so too. */
typedef int csia_notice_visitor(void *context, csia_notice notice, const char *message);
/* How many records of the current input are done; `total` is 0 when unknown. */
typedef void csia_progress_visitor(void *context, uint64_t done, uint64_t total);

/* Ways to keep what users wrote from being anything but text. All of them replace invalid UTF-8 and
 * spell out control characters. Later releases may append values. */
typedef enum csia_escaping {
    CSIA_ESCAPE_TERMINAL = 0,
    CSIA_ESCAPE_TSV = 1,        /* quoted only when it starts with a quote */
    CSIA_ESCAPE_TSV_QUOTED = 2, /* quoted when it has a quote anywhere, as R needs */
    CSIA_ESCAPE_CSV = 3,        /* RFC 4180, with an apostrophe before what would be a formula */
    CSIA_ESCAPE_JSON = 4,       /* the inside of a string */
    CSIA_ESCAPE_SCRIPT = 5      /* the same, with no "<" to end an HTML script element */
} csia_escaping;

/* Hands over the escaped text for csia_string_free(), or NULL when it needs no change. */
CSIA_API csia_status csia_escape(csia_escaping escaping, const char *text, size_t length,
                                 char **escaped, csia_error *error);

/* Releases a string that a csia function handed over. Like every _free function, accepts NULL. */
CSIA_API void csia_string_free(char *string);

#ifdef __cplusplus
}
#endif
#endif
