/* One run of a search over one input. */
#ifndef SEARCH_SEARCH_RUN_H
#define SEARCH_SEARCH_RUN_H

#include "formats/index.h"
#include "search/block_reader.h"
#include "search/search.h"

#include <stdatomic.h>

/* Either records, or a block of an index. */
struct search_block {
    struct record_block records;
    uint64_t first; /* the position in the index */
    size_t count;
    struct finding *findings; /* those that matter, by slot and then by query */
    size_t finding_count, finding_capacity;
};

/* One thread's scratch. */
struct search_worker {
    struct finder *finder;
    struct unpacked unpacked;
    uint64_t *columns;    /* of a block of records */
    uint64_t *candidates; /* for each query, a bit for each slot */
    uint32_t *active;     /* the queries with candidates in one word of slots */
};

struct search_run {
    csia_search *search;
    struct block_reader blocks;
    const struct index *index; /* NULL for any other input */
    struct search_worker *workers;
    /* Hints for the workers, on work that will not be used. */
    atomic_bool *done; /* for each query */
    atomic_bool abandoned;

    /* The calling thread's alone. */
    csia_hit_visitor *visit;
    void *context;
    uint64_t position;
    struct unpacked unpacked;
};

/* Screens and searches the block's molecules, and fills in its findings. */
csia_status search_block(const struct search_run *run, struct search_worker *worker,
                         struct search_block *block, csia_error *error);
void search_worker_free(struct search_worker *worker);

/* csia_search_run() for an index that is open already. */
csia_status search_run_index(csia_search *search, const struct index *index,
                             csia_hit_visitor *visit, void *context, csia_error *error);

#endif
