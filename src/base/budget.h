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

/* For what keeps options beyond the call that got them: the cancel, which may be NULL, then lasts
 * until a csia_cancel_free() of the value returned. */
csia_cancel *cancel_hold(const csia_cancel *cancel);

/* False for NULL. */
bool cancel_requested(const csia_cancel *cancel);

/* How many threads a "threads" option stands for: 0 means every core this process may use. */
unsigned thread_count(uint64_t wanted);

/* One budget, spent over several searches. */
struct shared_budget {
    struct budget whole;
    double started; /* by clock_now(); 0 until the clock is first needed */
    uint64_t spent; /* nodes */
};

/* What is left. When that is nothing, it returns false and a budget of one node. */
static inline bool budget_left(struct shared_budget *budget, struct budget *left)
{
    *left = budget->whole;
    bool some = !cancel_requested(left->cancel);
    if (left->seconds > 0) {
        double now = clock_now();
        if (budget->started == 0)
            budget->started = now;
        left->seconds -= now - budget->started;
        some &= left->seconds > 0;
    }
    if (left->nodes) {
        some &= budget->spent < left->nodes;
        left->nodes -= budget->spent;
    }
    if (!some)
        *left = (struct budget){.nodes = 1};
    return some;
}

#endif
