#include "search/search_run.h"

#include "base/ordered.h"

#include <stdlib.h>
#include <string.h>

/* Tells the workers which queries have all their results. True when every one has. */
static bool mark_done(struct search_run *run)
{
    bool all = run->search->options.max_results;
    for (size_t query = 0; run->search->options.max_results && query < run->search->count;
         query++) {
        bool done = search_query_is_done(run->search, query);
        atomic_store_explicit(&run->done[query], done, memory_order_relaxed);
        all &= done;
    }
    return all;
}

static csia_status take(void *context, void *taken, csia_error *error)
{
    struct search_run *run = context;
    struct search_block *block = taken;
    if (!run->index) {
        csia_status status = block_reader_take(&run->blocks, &block->records, error);
        block->count = block->records.count;
        return status;
    }
    uint64_t left = index_size(run->index) - run->position;
    block->first = run->position;
    block->count = left < INDEX_BLOCK ? (size_t)left : INDEX_BLOCK;
    run->position += block->count;
    if (cancel_requested(run->search->options.budget.cancel))
        return FAIL(error, CSIA_ERR_CANCELLED, "cancelled");
    return left ? CSIA_OK : CSIA_END;
}

static csia_status work(void *context, unsigned worker, void *taken, csia_error *error)
{
    const struct search_run *run = context;
    struct search_block *block = taken;
    csia_status status =
        run->index ? CSIA_OK : block_reader_convert(&run->blocks, worker, &block->records, error);
    return status == CSIA_OK ? search_block(run, &run->workers[worker], block, error) : status;
}

/* `hit` has the findings of the slot, and no target yet. */
static csia_status deliver_slot(struct search_run *run, const struct search_block *block,
                                size_t slot, struct csia_hit *hit, csia_error *error)
{
    bool needs_target = run->visit;
    for (size_t i = 0; i < hit->count; i++)
        needs_target |=
            !hit->entries[i].proven || search_total_overflows(run->search, &hit->entries[i]);
    if (!run->index) {
        hit->target = block->records.items[slot].molecule;
    } else if (needs_target) {
        csia_status status =
            index_unpack(run->index, block->first + slot, true, &run->unpacked, error);
        if (status != CSIA_OK)
            return status;
        hit->target = &run->unpacked.molecule;
    }
    csia_status status = search_settle(hit, run->visit, run->context, error);
    return status == CSIA_OK && hit->count && mark_done(run) ? CSIA_END : status;
}

static csia_status deliver(void *context, void *taken, csia_error *error)
{
    struct search_run *run = context;
    struct search_block *block = taken;
    csia_search *search = run->search;
    csia_status status = CSIA_OK;
    if (run->index)
        watch_progress(&search->watch, block->first, index_size(run->index));
    for (size_t slot = 0, next = 0; status == CSIA_OK && slot < block->count; slot++) {
        if (run->index) {
            search->targets += in_shard(&search->options, block->first + slot);
        } else {
            search->targets += block->records.items[slot].molecule != NULL;
            status = block_reader_report(&run->blocks, &block->records, slot, error);
        }
        size_t start = next;
        while (next < block->finding_count && block->findings[next].slot == slot)
            next++;
        if (status == CSIA_OK && next > start) {
            struct csia_hit hit = {search, NULL, block->findings + start, next - start,
                                   run->index ? (size_t)block->first + slot : 0};
            status = deliver_slot(run, block, slot, &hit, error);
        }
    }
    return status;
}

static void release(void *context, void *taken)
{
    struct search_block *block = taken;
    (void)context;
    record_block_free(&block->records);
    free(block->findings);
}

static size_t weigh(const void *taken)
{
    const struct search_block *block = taken;
    return block->finding_count * sizeof *block->findings;
}

static void abandon(void *context)
{
    struct search_run *run = context;
    atomic_store(&run->abandoned, true);
}

static csia_status run_job(struct search_run *run, csia_error *error)
{
    if (!run->search->count)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the search has no query");
    unsigned threads = run->blocks.threads;
    run->workers = calloc(threads, sizeof *run->workers);
    run->done = calloc(run->search->count, sizeof *run->done);
    struct ordered_job job = {.context = run,
                              .threads = threads,
                              .block_size = sizeof(struct search_block),
                              .window = 4 * (size_t)threads,
                              .take = take,
                              .work = work,
                              .deliver = deliver,
                              .release = release,
                              .weigh = weigh,
                              .abandon = abandon};
    csia_status status = CSIA_OK;
    if (!run->workers || !run->done)
        status = FAIL_MEMORY(error);
    else if (!mark_done(run))
        status = ordered_run(&job, error);
    for (unsigned i = 0; run->workers && i < threads; i++)
        search_worker_free(&run->workers[i]);
    free(run->workers);
    free(run->done);
    unpacked_free(&run->unpacked);
    return status;
}

csia_status csia_search_run(csia_search *search, const char *input, csia_hit_visitor *visit,
                            void *context, csia_error *error)
{
    struct search_run run = {.search = search, .visit = visit, .context = context};
    csia_options options = search->options;
    if (strcmp(options.input_format, "smarts") == 0) /* that was for the queries */
        options.input_format[0] = '\0';
    csia_status status = block_reader_open(&run.blocks, input, &options, &search->watch, error);
    if (status == CSIA_OK) {
        run.index = run.blocks.reader->index;
        status = run_job(&run, error);
    }
    block_reader_close(&run.blocks);
    return status;
}

csia_status search_run_index(csia_search *search, const struct index *index,
                             csia_hit_visitor *visit, void *context, csia_error *error)
{
    struct search_run run = {.search = search,
                             .index = index,
                             .visit = visit,
                             .context = context,
                             .blocks = {.threads = thread_count(search->options.threads)}};
    return run_job(&run, error);
}
