/* The most similar partners of each molecule. */
#ifndef PAIRS_TOP_H
#define PAIRS_TOP_H

#include "pairs/worker.h"

/* One thread's scratch memory, for rows of at most `molecules` pairs. NULL when memory is short. */
struct ranking *ranking_new(uint32_t molecules);
void ranking_free(struct ranking *ranking);

/* Reports the best of the row that starts at worker->block->reached, and moves that on. */
csia_status top_do_row(struct pair_worker *worker);

#endif
