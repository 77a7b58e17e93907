#include "base/budget.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

struct csia_cancel {
    atomic_bool requested;
};

csia_cancel *csia_cancel_new(void)
{
    csia_cancel *cancel = malloc(sizeof *cancel);
    if (cancel)
        atomic_init(&cancel->requested, false);
    return cancel;
}

void csia_cancel_free(csia_cancel *cancel)
{
    free(cancel);
}

void csia_cancel_request(csia_cancel *cancel)
{
    atomic_store(&cancel->requested, true);
}

bool cancel_requested(const csia_cancel *cancel)
{
    return cancel && atomic_load_explicit(&cancel->requested, memory_order_relaxed);
}

double clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

unsigned thread_count(uint64_t wanted)
{
    if (wanted)
        return (unsigned)wanted;
#ifdef __linux__
    /* Batch schedulers confine a job through its affinity mask. */
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}
