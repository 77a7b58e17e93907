#include "pairs/worker.h"

#include "base/error.h"
#include "pairs/prescreen.h"
#include "pairs/top.h"
#include "pairs/twins.h"

#include <stdlib.h>

/* Past either of these a worker gives the rest of its block back, to be shared out. */
#define BLOCK_SECONDS 0.02
enum { BLOCK_BYTES = 1 << 19 };

void csia_sink_write(csia_sink *sink, const void *bytes, size_t length)
{
    if (length)
        buffer_append(&sink->bytes, bytes, length);
}

void worker_screen(struct pair_worker *worker, struct span span)
{
    const struct prescreen *screen = worker->crew->batch->screen;
    if (screen)
        prescreen_span(screen, worker->room, span, worker->bounds);
    else
        for (uint32_t i = 0; i < span.count; i++)
            worker->bounds[i] = UINT32_MAX;
}

/* A pair that proves hard may use the threads that are idle. Near the end of a run they soon will
 * be, unless they have hard pairs of their own. */
static unsigned threads_for_block(const struct pair_worker *worker, double now)
{
    enum { NEAR_END_FOR_EACH_THREAD = 1000 };
    const struct crew *crew = worker->crew;
    if (batch_counts_nodes(crew->batch))
        return 1;
    unsigned idle = 0, stuck = 0;
    for (unsigned i = 0; i < crew->threads; i++) {
        double since = atomic_load_explicit(&crew->busy_since[i], memory_order_relaxed);
        idle += since == 0;
        stuck += since > 0 && now - since > 5 * BLOCK_SECONDS;
    }
    bool near_end =
        crew->end - worker->block->to < (uint64_t)NEAR_END_FOR_EACH_THREAD * crew->threads;
    return near_end && !stuck ? crew->threads : idle + 1;
}

static bool is_cancelled(const struct pair_worker *worker)
{
    const csia_batch *batch = worker->crew->batch;
    return atomic_load_explicit(&worker->crew->abandoned, memory_order_relaxed) ||
           (cancel_requested(comparer_options(batch->comparer)->budget.cancel) &&
            sequence_length(&batch->sequence) > 1);
}

csia_status worker_solve(struct pair_worker *worker, const struct comparer *comparer, uint32_t a,
                         uint32_t b, uint32_t floor)
{
    const csia_batch *batch = worker->crew->batch;
    struct twin_key key = {a, b, 2 * floor + (comparer == batch->sizer)};
    bool known = twins_recall(batch->twins, key, worker->result);
    worker->block->tally[CSIA_TALLY_REUSED] += known;
    csia_status status =
        known ? CSIA_OK
              : comparer_run(comparer, worker->workspace, batch->subjects[a], batch->subjects[b],
                             floor, worker->threads, worker->result, worker->error);
    if (status == CSIA_OK && is_cancelled(worker))
        return FAIL(worker->error, CSIA_ERR_CANCELLED, "cancelled");
    if (status == CSIA_OK && !known)
        twins_remember(batch->twins, key, worker->result);
    return status;
}

csia_status worker_report(struct pair_worker *worker, uint32_t a, uint32_t b, uint32_t floor)
{
    const struct crew *crew = worker->crew;
    struct pair_block *block = worker->block;
    csia_status status = worker_solve(worker, crew->batch->comparer, a, b, floor);
    if (status != CSIA_OK || !csia_result_count(worker->result))
        return status;
    block->tally[CSIA_TALLY_HITS]++;
    block->tally[CSIA_TALLY_UNPROVEN] += !csia_result_proven(worker->result);
    worker->error->message[0] = '\0';
    status = crew->visit(crew->context, a, b, worker->result, &block->sink, worker->error);
    if (status != CSIA_OK && !worker->error->message[0])
        error_write(worker->error, "the visit of a pair failed");
    if (status == CSIA_OK && block->sink.bytes.failed)
        return FAIL_MEMORY(worker->error);
    return status;
}

static bool has_done_enough(const struct pair_worker *worker, double deadline)
{
    return worker->block->sink.bytes.length > BLOCK_BYTES || clock_now() > deadline;
}

static csia_status do_span(struct pair_worker *worker, double deadline)
{
    enum { SOLVES_BETWEEN_LOOKS = 8 };
    const csia_batch *batch = worker->crew->batch;
    struct pair_block *block = worker->block;
    uint64_t start = block->reached, left = block->to - start, nodes = 0;
    struct span span =
        sequence_span(&batch->sequence, start, left < PRESCREEN_SPAN ? left : PRESCREEN_SPAN);
    worker_screen(worker, span);
    const struct subject *a = batch->subjects[span.a];
    uint32_t done = 0, solved = 0;
    while (done < span.count) {
        uint32_t bound = worker->bounds[done], b = span.first + done++;
        if (!bound || bound < comparer_floor(batch->comparer, a, batch->subjects[b]))
            continue;
        csia_status status = worker_report(worker, span.a, b, 0);
        if (status != CSIA_OK)
            return status;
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

static bool equip(struct pair_worker *worker)
{
    const csia_batch *batch = worker->crew->batch;
    worker->workspace = workspace_new();
    worker->result = result_new();
    worker->bounds = malloc(PRESCREEN_SPAN * sizeof *worker->bounds);
    worker->room = batch->screen ? prescreen_room_new() : NULL;
    worker->ranking = batch->sizer ? ranking_new(batch->sequence.molecules) : NULL;
    if (worker->workspace && worker->result && worker->bounds && (worker->room || !batch->screen) &&
        (worker->ranking || !batch->sizer))
        return true;
    worker_release(worker);
    return false;
}

csia_status worker_do_block(struct pair_worker *worker)
{
    if (!worker->workspace && !equip(worker))
        return FAIL_MEMORY(worker->error);
    struct pair_block *block = worker->block;
    double now = clock_now(), deadline = now + BLOCK_SECONDS;
    worker->threads = threads_for_block(worker, now);
    csia_status status;
    do {
        if (is_cancelled(worker))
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
    prescreen_room_free(worker->room);
    ranking_free(worker->ranking);
    free(worker->bounds);
    *worker = (struct pair_worker){0};
}
