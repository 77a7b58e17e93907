/* What the timing driver asks of the matcher that it is linked with. */
#ifndef BENCH_MCS_DRIVER_H
#define BENCH_MCS_DRIVER_H

#include <csia/graph.h>
#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

struct comparer;
struct operand;

/* One pair, as csia has prepared it. */
struct timed_pair {
    const struct comparer *comparer;
    const struct operand *operands[2];
    const csia_graph *graphs[2];
    uint32_t floor;
    double timeout;
    unsigned threads;
    double preparation; /* seconds that preparing both took */
};

struct timed_answer {
    uint64_t size, nodes;
    bool proven;
    double preparation, matching; /* seconds */
};

csia_status time_pair(const struct timed_pair *pair, struct timed_answer *answer,
                      csia_error *error);

/* Seconds on the clock that the command line chose. */
double driver_clock(void);

#ifdef __cplusplus
}
#endif
#endif
