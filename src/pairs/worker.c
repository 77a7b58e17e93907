#include "pairs/worker.h"

#include "base/error.h"
#include "pairs/cache.h"
#include "pairs/prescreen.h"

#include <inttypes.h>
#include <string.h>

void csia_sink_write(csia_sink *sink, const void *bytes, size_t length)
{
    if (length)
        buffer_append(&sink->bytes, bytes, length);
}

void worker_screen(struct pair_worker *worker, struct pair_span span)
{
    const struct prescreen *screen = worker->state->batch->screen;
    if (screen)
        prescreen_span(screen, worker->scratch, span, worker->bounds);
    else
        for (uint32_t i = 0; i < span.count; i++)
            worker->bounds[i] = UINT32_MAX;
}

bool worker_is_cancelled(const struct pair_worker *worker)
{
    const csia_batch *batch = worker->state->batch;
    return atomic_load_explicit(&worker->state->abandoned, memory_order_relaxed) ||
           (cancel_requested(comparer_options(batch->comparer)->budget.cancel) &&
            sequence_length(&batch->sequence) > 1);
}

/* Names the pair in the message of a limit, and makes a notice of it if the caller takes those. */
static csia_status report_limit(struct pair_worker *worker, uint32_t a, uint32_t b, bool counted)
{
    const csia_batch *batch = worker->state->batch;
    const csia_molecule *first = batch->operands[a]->molecule,
                        *second = batch->operands[b]->molecule;
    error_prefix(worker->error,
                 "%.300s (record %" PRIu64 ") and %.300s (record %" PRIu64 "): ", first->name,
                 first->record_number, second->name, second->record_number);
    if (!batch->watch.notice)
        return CSIA_ERR_LIMIT;
    struct pair_block *block = worker->block;
    block->tally[CSIA_TALLY_UNPROVEN] += !counted;
    buffer_append(&block->notices, worker->error->message, strlen(worker->error->message) + 1);
    return block->notices.failed ? FAIL_MEMORY(worker->error) : CSIA_OK;
}

csia_status worker_solve(struct pair_worker *worker, const struct comparer *comparer, uint32_t a,
                         uint32_t b, uint32_t floor)
{
    const csia_batch *batch = worker->state->batch;
    struct pair_key key = {a, b, 2 * floor + (comparer == batch->size_comparer)};
    bool known = pair_cache_recall(batch->cache, key, worker->result);
    worker->block->tally[CSIA_TALLY_REUSED] += known;
    csia_status status =
        known ? CSIA_OK
              : comparer_run(comparer, worker->workspace, batch->operands[a], batch->operands[b],
                             floor, worker->threads, worker->result, worker->error);
    if (status == CSIA_ERR_LIMIT)
        return report_limit(worker, a, b, false);
    if (status == CSIA_OK && worker_is_cancelled(worker))
        return FAIL(worker->error, CSIA_ERR_CANCELLED, "cancelled");
    if (status == CSIA_OK && !known)
        pair_cache_remember(batch->cache, key, worker->result);
    return status;
}

csia_status worker_report(struct pair_worker *worker, uint32_t a, uint32_t b, uint32_t floor)
{
    const struct run_state *state = worker->state;
    struct pair_block *block = worker->block;
    csia_status status = worker_solve(worker, state->batch->comparer, a, b, floor);
    if (status != CSIA_OK || !csia_result_count(worker->result))
        return status;
    block->tally[CSIA_TALLY_HITS]++;
    block->tally[CSIA_TALLY_UNPROVEN] += !csia_result_proven(worker->result);
    worker->error->message[0] = '\0';
    status = state->visit(state->context, a, b, worker->result, &block->sink, worker->error);
    if (status != CSIA_OK && !worker->error->message[0])
        error_write(worker->error, "the visit of a pair failed");
    if (status == CSIA_ERR_LIMIT)
        status = report_limit(worker, a, b, !csia_result_proven(worker->result));
    /* A layout that was cut short is not the row that another run would write. */
    if (status == CSIA_OK && worker_is_cancelled(worker))
        return FAIL(worker->error, CSIA_ERR_CANCELLED, "cancelled");
    if (status == CSIA_OK && block->sink.bytes.failed)
        return FAIL_MEMORY(worker->error);
    return status;
}
