/* One budget, spent over several searches. */
#ifndef BASE_ALLOWANCE_H
#define BASE_ALLOWANCE_H

#include "base/budget.h"

struct allowance {
    struct budget whole;
    double started; /* by clock_now(); 0 until the clock is first needed */
    uint64_t spent; /* nodes */
};

/* What is left. When that is nothing, it returns false and a budget of one node. */
static inline bool allowance_left(struct allowance *allowance, struct budget *left)
{
    *left = allowance->whole;
    bool some = !cancel_requested(left->cancel);
    if (left->seconds > 0) {
        double now = clock_now();
        if (allowance->started == 0)
            allowance->started = now;
        left->seconds -= now - allowance->started;
        some &= left->seconds > 0;
    }
    if (left->nodes) {
        some &= allowance->spent < left->nodes;
        left->nodes -= allowance->spent;
    }
    if (!some)
        *left = (struct budget){.nodes = 1};
    return some;
}

#endif
