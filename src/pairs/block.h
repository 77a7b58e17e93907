/* What one thread does with a block of a batch's pairs. */
#ifndef PAIRS_BLOCK_H
#define PAIRS_BLOCK_H

#include "pairs/worker.h"

/* Moves block->reached on: to its end, unless that takes long or fills much memory. */
csia_status worker_do_block(struct pair_worker *worker);

#endif
