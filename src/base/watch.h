/* The caller's visitors for notices and progress. */
#ifndef BASE_WATCH_H
#define BASE_WATCH_H

#include "base/error.h"

struct watch {
    csia_notice_visitor *notice;
    csia_progress_visitor *progress;
    void *context;
};

/* `message` is not that of `error`. */
static inline csia_status watch_notice(const struct watch *watch, csia_notice notice,
                                       const char *message, csia_error *error)
{
    if (watch->notice ? watch->notice(watch->context, notice, message)
                      : notice == CSIA_NOTICE_SKIPPED)
        return FAIL(error, CSIA_ERR_RECORD, "%s", message);
    return CSIA_OK;
}

static inline void watch_progress(const struct watch *watch, uint64_t done, uint64_t total)
{
    if (watch->progress)
        watch->progress(watch->context, done, total);
}

#endif
