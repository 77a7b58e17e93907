#include "base/budget.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

struct csia_cancel {
    atomic_bool requested;
    atomic_size_t holders;
};

csia_cancel *csia_cancel_new(void)
{
    csia_cancel *cancel = malloc(sizeof *cancel);
    if (cancel) {
        atomic_init(&cancel->requested, false);
        atomic_init(&cancel->holders, 1);
    }
    return cancel;
}

void csia_cancel_free(csia_cancel *cancel)
{
    if (cancel && atomic_fetch_sub(&cancel->holders, 1) == 1)
        free(cancel);
}

csia_cancel *cancel_hold(const csia_cancel *cancel)
{
    csia_cancel *held = (csia_cancel *)cancel;
    if (held)
        atomic_fetch_add(&held->holders, 1);
    return held;
}

void csia_cancel_request(csia_cancel *cancel)
{
    atomic_store(&cancel->requested, true);
}

void csia_cancel_reset(csia_cancel *cancel)
{
    atomic_store(&cancel->requested, false);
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
