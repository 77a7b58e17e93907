/* Sharing a range of pairs out among threads. */
#include "base/error.h"
#include "base/ordered.h"
#include "pairs/block.h"
#include "pairs/top.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_BLOCK = 1 << 20, BLOCKS_PER_THREAD = 8 };

struct pair_run {
    csia_batch *batch;
    csia_output_visitor *deliver;
    struct run_state state;
    struct pair_worker *workers;
    uint64_t next;
    bool alone;
};

/* With "top", a row is one piece of work. */
static uint64_t boundary(const csia_batch *batch, uint64_t position)
{
    return batch->size_comparer ? sequence_row_start(&batch->sequence, position) : position;
}

static csia_status take(void *context, void *data, csia_error *error)
{
    (void)error;
    struct pair_run *run = context;
    struct pair_block *block = data;
    if (run->next >= run->state.end)
        return CSIA_END;
    uint64_t length = (run->state.end - run->next) / BLOCKS_PER_THREAD / run->state.threads;
    length = length < 1 ? 1 : length > LONGEST_BLOCK ? LONGEST_BLOCK : length;
    buffer_clear(&block->sink.bytes);
    buffer_free(&block->notices);
    *block = (struct pair_block){.batch = run->batch,
                                 .from = run->next,
                                 .reached = run->next,
                                 .to = boundary(run->batch, run->next + length),
                                 .sink = block->sink};
    run->next = block->to;
    return CSIA_OK;
}

static csia_status work(void *context, unsigned number, void *block, csia_error *error)
{
    struct pair_run *run = context;
    struct pair_worker *worker = &run->workers[number];
    csia_error spare;
    worker->state = &run->state;
    worker->block = block;
    worker->error = error ? error : &spare;
    atomic_store(&run->state.busy_since[number], clock_now());
    csia_status status = worker_do_block(worker);
    atomic_store(&run->state.busy_since[number], 0);
    worker->error = NULL;
    return status;
}

/* Gives away the second half of what is undone, and then the first. */
static bool divide(void *data, void *rest)
{
    struct pair_block *block = data;
    if (block->reached == block->to)
        return false;
    uint64_t from = boundary(block->batch, block->reached + (block->to - block->reached) / 2);
    if (block->halved || from == block->to)
        from = block->reached;
    *(struct pair_block *)rest =
        (struct pair_block){.batch = block->batch, .from = from, .reached = from, .to = block->to};
    block->to = from;
    block->halved = true;
    return true;
}

static csia_status deliver_block(void *context, void *data, csia_error *error)
{
    struct pair_run *run = context;
    const struct pair_block *block = data;
    if (run->alone)
        run->next = block->reached;
    for (int i = 0; i < TALLY_COUNT; i++)
        run->batch->tally[i] += block->tally[i];
    for (size_t at = 0; at < block->notices.length; at += strlen(block->notices.data + at) + 1) {
        csia_status status =
            watch_notice(&run->batch->watch, CSIA_NOTICE_UNPROVEN, block->notices.data + at, error);
        if (status != CSIA_OK)
            return status;
    }
    /* In a triangle, no later pair has the molecule of an earlier row. A matrix still needs it. */
    const csia_batch *batch = run->batch;
    if (batch->sequence.kind == CSIA_PAIRS_UNORDERED && !(batch->flags & CSIA_BATCH_WHOLE_ROWS))
        members_forget_before(batch->members, sequence_span(&batch->sequence, block->from, 1).a);
    const struct buffer *bytes = &block->sink.bytes;
    if (run->deliver(run->state.context, bytes->length ? bytes->data : "", bytes->length,
                     block->reached))
        return FAIL(error, CSIA_ERR_CANCELLED, "the run was stopped");
    return CSIA_OK;
}

static void release(void *context, void *block)
{
    (void)context;
    buffer_free(&((struct pair_block *)block)->sink.bytes);
    buffer_free(&((struct pair_block *)block)->notices);
}

static size_t weigh(const void *block)
{
    return ((const struct pair_block *)block)->sink.bytes.capacity;
}

static void abandon(void *context)
{
    atomic_store(&((struct pair_run *)context)->state.abandoned, true);
}

/* With "top" and too few rows for the threads, several share each row that is long enough. */
static unsigned threads_for_a_row(const csia_batch *batch, uint64_t from, uint64_t to,
                                  unsigned threads)
{
    uint64_t length = sequence_row_start(&batch->sequence, 1);
    uint64_t rows = (boundary(batch, to) - boundary(batch, from)) / length;
    if (!batch->size_comparer || !rows || batch_counts_nodes(batch))
        return 1;
    uint64_t wanted = (threads + rows - 1) / rows, useful = length / TILE_BLOCK + 1;
    return (unsigned)(wanted < useful ? wanted : useful);
}

csia_status csia_batch_run(csia_batch *batch, uint64_t from, uint64_t to, csia_pair_visitor *visit,
                           csia_output_visitor *deliver, void *context, csia_error *error)
{
    if (!batch || !visit || !deliver)
        return FAIL(error, CSIA_ERR_ARGUMENT, "a run takes a batch and two functions");
    uint64_t length = sequence_length(&batch->sequence);
    to = to < length ? to : length;
    if (from >= to)
        return CSIA_OK;
    csia_status status = batch_check_pins(batch, from, to, error);
    if (status == CSIA_OK)
        status = batch_seal(batch, error);
    if (status != CSIA_OK)
        return status;
    unsigned threads = thread_count(comparer_options(batch->comparer)->threads);
    struct pair_run run = {
        .batch = batch,
        .deliver = deliver,
        .state = {.batch = batch,
                  .visit = visit,
                  .context = context,
                  .end = boundary(batch, to),
                  .threads = threads,
                  .threads_for_a_row = threads_for_a_row(batch, from, to, threads),
                  .busy_since = calloc(threads, sizeof(_Atomic double))},
        .workers = calloc(threads, sizeof *run.workers),
        .next = boundary(batch, from),
        .alone = threads == 1 || to - from == 1};
    struct ordered_job job = {.context = &run,
                              .threads = run.alone ? 1 : threads,
                              .block_size = sizeof(struct pair_block),
                              .window = SIZE_MAX,
                              .take = take,
                              .work = work,
                              .deliver = deliver_block,
                              .release = release,
                              .weigh = weigh,
                              .divide = divide,
                              .abandon = abandon};
    if (run.workers && run.state.busy_since)
        status = ordered_run(&job, error);
    else
        status = FAIL_MEMORY(error);
    for (unsigned i = 0; run.workers && i < threads; i++) {
        ranking_free(run.workers[i].ranking);
        worker_release(&run.workers[i]);
    }
    free(run.workers);
    free((void *)run.state.busy_since);
    return status;
}
