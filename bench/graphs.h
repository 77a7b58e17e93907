/* What the benchmarks beside igraph share. */
#ifndef BENCH_GRAPHS_H
#define BENCH_GRAPHS_H

#include "base/error.h"

#include <csia/csia.h>
#include <igraph.h>
#include <stdbool.h>

struct settings {
    const char *data;
    double cut;      /* CPU seconds after which a run is stopped */
    unsigned sample; /* cases taken from each file or size */
    bool peers;
};

struct timing {
    double seconds; /* of CPU for one run; the cut-off when `cut` */
    uint64_t count;
    bool cut;
};

/* Times `work` in a process of its own, repeating it when it is short. */
struct timing time_work(const struct settings *settings, uint64_t (*work)(const void *),
                        const void *problem);
/* The same, or nothing when the peers are left out. */
struct timing time_peer(const struct settings *settings, uint64_t (*work)(const void *),
                        const void *problem);
/* Prints a column of milliseconds, with ">" for a run that was cut, and adds it to `total`. */
void print_timing(struct timing timing, struct timing *total);
/* Ends the benchmark when a run that finished has another count. */
void require_count(struct timing timing, uint64_t expected);
void require(csia_status status, const csia_error *error);

/* One thread, no budget and every match. */
csia_options *exhaustive_options(void);
/* A visitor that adds one to the uint64_t at `context`. */
int tally_match(void *context, const uint32_t *mapping, size_t size);

void bench_matches(const struct settings *settings);
void bench_dense(const struct settings *settings);
void bench_motifs(const struct settings *settings);
void bench_triangles(const struct settings *settings);

#endif
