/* What ends a search early: the clock, a node count, or cancellation. */
#ifndef BASE_BUDGET_H
#define BASE_BUDGET_H

#include <csia/base.h>
#include <stdbool.h>

struct budget {
    double seconds;            /* 0 for no limit */
    uint64_t nodes;            /* 0 for no limit */
    const csia_cancel *cancel; /* may be NULL */
};

/* Seconds on a monotonic clock. */
double clock_now(void);

/* False for NULL. */
bool cancel_requested(const csia_cancel *cancel);

/* How many threads a "threads" option stands for: 0 means every core this process may use. */
unsigned thread_count(uint64_t wanted);

#endif
