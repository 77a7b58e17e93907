#include "pairs/block.h"

#include "base/error.h"
#include "compare/result.h"
#include "pairs/prescreen.h"
#include "pairs/top.h"

#include <assert.h>
#include <stdlib.h>

/* Past either of these a worker gives the rest of its block back, to be shared out. */
#define BLOCK_SECONDS 0.02
enum { BLOCK_BYTES = 1 << 19 };

/* A pair that proves hard may use the threads that are idle. Near the end of a run they soon will
 * be, unless they have hard pairs of their own. */
static unsigned threads_for_block(const struct pair_worker *worker, double now)
{
    enum { NEAR_END_FOR_EACH_THREAD = 1000 };
    const struct run_state *state = worker->state;
    if (batch_counts_nodes(state->batch))
        return 1;
    unsigned idle = 0, stuck = 0;
    for (unsigned i = 0; i < state->threads; i++) {
        double since = atomic_load_explicit(&state->busy_since[i], memory_order_relaxed);
        idle += since == 0;
        stuck += since > 0 && now - since > 5 * BLOCK_SECONDS;
    }
    bool near_end =
        state->end - worker->block->to < (uint64_t)NEAR_END_FOR_EACH_THREAD * state->threads;
    return near_end && !stuck ? state->threads : idle + 1;
}

static bool has_done_enough(const struct pair_worker *worker, double deadline)
{
    return worker->block->sink.bytes.length > BLOCK_BYTES || clock_now() > deadline;
}

static csia_status do_span(struct pair_worker *worker, double deadline)
{
    enum { SOLVES_BETWEEN_LOOKS = 8 };
    const csia_batch *batch = worker->state->batch;
    struct pair_block *block = worker->block;
    uint64_t start = block->reached, left = block->to - start, nodes = 0;
    struct pair_span span =
        sequence_span(&batch->sequence, start, left < PRESCREEN_SPAN ? left : PRESCREEN_SPAN);
    worker_screen(worker, span);
    const struct operand *a = batch->operands[span.a];
    uint32_t done = 0, solved = 0;
    while (done < span.count) {
        uint32_t bound = worker->bounds[done], b = span.first + done++;
        if (!bound || bound < comparer_floor(batch->comparer, a, batch->operands[b]))
            continue;
        csia_status status = worker_report(worker, span.a, b, 0);
        if (status != CSIA_OK)
            return status;
        assert(result_size(worker->result, 0) <= bound || !csia_result_proven(worker->result));
        nodes += csia_result_nodes(worker->result);
        if (++solved % SOLVES_BETWEEN_LOOKS && nodes < 1000)
            continue;
        nodes = 0;
        if (has_done_enough(worker, deadline))
            break;
    }
    block->reached = start + done;
    block->tally[CSIA_TALLY_SCREENED] += done - solved;
    return CSIA_OK;
}

static bool allocate_scratch(struct pair_worker *worker)
{
    const csia_batch *batch = worker->state->batch;
    worker->workspace = workspace_new();
    worker->result = result_new();
    worker->bounds = malloc(PRESCREEN_SPAN * sizeof *worker->bounds);
    worker->scratch = batch->screen ? prescreen_scratch_new() : NULL;
    worker->ranking = batch->size_comparer ? ranking_new(batch->sequence.molecules) : NULL;
    if (worker->workspace && worker->result && worker->bounds &&
        (worker->scratch || !batch->screen) && (worker->ranking || !batch->size_comparer))
        return true;
    worker_release(worker);
    return false;
}

csia_status worker_do_block(struct pair_worker *worker)
{
    if (!worker->workspace && !allocate_scratch(worker))
        return FAIL_MEMORY(worker->error);
    struct pair_block *block = worker->block;
    double now = clock_now(), deadline = now + BLOCK_SECONDS;
    worker->threads = threads_for_block(worker, now);
    csia_status status;
    do {
        if (worker_is_cancelled(worker))
            return FAIL(worker->error, CSIA_ERR_CANCELLED, "cancelled");
        status = worker->ranking ? top_do_row(worker) : do_span(worker, deadline);
    } while (status == CSIA_OK && block->reached < block->to && !has_done_enough(worker, deadline));
    block->tally[CSIA_TALLY_PAIRS] = block->reached - block->from;
    return status;
}

void worker_release(struct pair_worker *worker)
{
    workspace_free(worker->workspace);
    csia_result_free(worker->result);
    prescreen_scratch_free(worker->scratch);
    ranking_free(worker->ranking);
    free(worker->bounds);
    *worker = (struct pair_worker){0};
}
