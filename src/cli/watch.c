#include "watch.h"

#include "run.h"

enum { UNPROVEN_SHOWN = 20 };

int on_notice(void *context, csia_notice notice, const char *message)
{
    struct run *run = context;
    if (notice == CSIA_NOTICE_SKIPPED)
        return !bad_record(run, message);
    if (notice != CSIA_NOTICE_UNPROVEN)
        say("warning: %s", message);
    else if (++run->unproven <= UNPROVEN_SHOWN)
        say("%s", message);
    else if (run->unproven == UNPROVEN_SHOWN + 1)
        say("more are unproven, and are only counted");
    return 0;
}

void on_progress(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    progress(done, total, "records");
}
