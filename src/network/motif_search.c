/* Shares the start nodes of a motif search among threads. A worker keeps its block's instances up
 * to a cap. When a block has more, or needs more nodes than the budget turns out to leave, the
 * calling thread searches it again in its turn. So memory is bounded, and the instances are the
 * same for any number of threads. */
#include "base/error.h"
#include "base/ordered.h"
#include "motif/isma.h"
#include "network/network.h"
#include "rules/options.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCKS_PER_THREAD = 128, MOST_STARTS = 1024, MOST_KEPT = 1 << 20 /* node numbers */ };

struct job {
    struct isma_plan plan;
    csia_match_visitor *visit;
    void *context;
    const csia_cancel *cancel;
    double deadline; /* 0 for none */
    uint64_t limit, node_limit;
    unsigned threads;
    struct isma_searcher **searchers; /* one for each worker, then the calling thread's */
    atomic_bool abandoned;

    /* The calling thread's alone. */
    uint32_t next_start;
    uint64_t instances, nodes;
    bool spent;
};

struct block {
    struct job *job;
    struct isma_task task;
    enum isma_ending ending;
    bool searched; /* and all its instances are kept or counted */
    uint32_t *kept;
    size_t kept_count, kept_capacity;
};

static bool go_on(void *context)
{
    struct job *job = ((struct block *)context)->job;
    return !atomic_load_explicit(&job->abandoned, memory_order_relaxed) &&
           !cancel_requested(job->cancel) && (job->deadline == 0 || clock_now() < job->deadline);
}

static bool keep(void *context, const uint32_t *nodes)
{
    struct block *block = context;
    size_t size = block->job->plan.motif.size, count = block->kept_count + size;
    block->searched = count <= MOST_KEPT &&
                      array_reserve(&block->kept, &block->kept_capacity, count, sizeof *nodes);
    if (block->searched) {
        memcpy(block->kept + block->kept_count, nodes, size * sizeof *nodes);
        block->kept_count = count;
    }
    return block->searched;
}

static bool pass_on(void *context, const uint32_t *nodes)
{
    const struct job *job = ((struct block *)context)->job;
    return job->visit(job->context, nodes, job->plan.motif.size) == 0;
}

static csia_status take(void *context, void *memory, csia_error *error)
{
    (void)error;
    struct job *job = context;
    struct block *block = memory;
    uint32_t total = job->plan.candidate_count, first = job->next_start;
    if (first == total)
        return CSIA_END;
    uint32_t count = (total - first - 1) / (BLOCKS_PER_THREAD * job->threads) + 1;
    job->next_start += count < MOST_STARTS ? count : MOST_STARTS;
    block->job = job;
    block->searched = false;
    block->kept_count = 0;
    block->task = (struct isma_task){.first = first,
                                     .end = job->next_start,
                                     .limit = job->limit,
                                     .node_limit = job->node_limit,
                                     .visit = job->visit ? keep : NULL,
                                     .go_on = go_on,
                                     .context = block};
    return CSIA_OK;
}

static csia_status search(struct job *job, unsigned worker, struct block *block, csia_error *error)
{
    if (!job->searchers[worker] && !(job->searchers[worker] = isma_searcher_new(&job->plan)))
        return FAIL_MEMORY(error);
    block->ending = isma_search(job->searchers[worker], &block->task);
    if (block->ending == ISMA_SPENT && cancel_requested(job->cancel))
        return FAIL(error, CSIA_ERR_CANCELLED, "the search was cancelled");
    return block->ending == ISMA_NO_MEMORY ? FAIL_MEMORY(error) : CSIA_OK;
}

static csia_status work(void *context, unsigned worker, void *memory, csia_error *error)
{
    struct job *job = context;
    struct block *block = memory;
    block->searched = job->threads > 1;
    return block->searched ? search(job, worker, block, error) : CSIA_OK;
}

static void pass_on_kept(struct block *block)
{
    size_t size = block->job->plan.motif.size;
    for (size_t at = 0; at < block->kept_count; at += size) {
        if (!pass_on(block, block->kept + at)) {
            block->task.instances = at / size + 1;
            block->ending = ISMA_STOPPED;
            return;
        }
    }
}

static csia_status deliver(void *context, void *memory, csia_error *error)
{
    struct job *job = context;
    struct block *block = memory;
    struct isma_task *task = &block->task;
    task->limit = job->limit - job->instances;
    task->node_limit = job->node_limit - job->nodes;
    if (block->searched && task->instances < task->limit && task->nodes < task->node_limit) {
        pass_on_kept(block);
    } else {
        task->visit = job->visit ? pass_on : NULL;
        csia_status status = search(job, job->threads, block, error);
        if (status != CSIA_OK)
            return status;
    }
    job->instances += task->instances;
    job->nodes += task->nodes;
    job->spent = block->ending == ISMA_SPENT;
    return block->ending == ISMA_FINISHED ? CSIA_OK : CSIA_END;
}

static void release(void *context, void *block)
{
    (void)context;
    free(((struct block *)block)->kept);
}

static size_t weigh(const void *block)
{
    return ((const struct block *)block)->kept_capacity * sizeof(uint32_t);
}

static void abandon(void *context)
{
    atomic_store(&((struct job *)context)->abandoned, true);
}

static csia_status run_job(struct job *job, csia_error *error)
{
    job->searchers = calloc(job->threads + 1U, sizeof(struct isma_searcher *));
    if (!job->searchers)
        return FAIL_MEMORY(error);
    struct ordered_job blocks = {.context = job,
                                 .threads = job->threads,
                                 .block_size = sizeof(struct block),
                                 .take = take,
                                 .work = work,
                                 .deliver = deliver,
                                 .release = release,
                                 .weigh = weigh,
                                 .abandon = abandon};
    csia_status status = ordered_run(&blocks, error);
    for (unsigned i = 0; i <= job->threads; i++)
        isma_searcher_free(job->searchers[i]);
    free(job->searchers);
    return status;
}

csia_status csia_motif_search(const csia_network *network, const char *motif,
                              const csia_options *options, csia_match_visitor *visit, void *context,
                              uint64_t *instances, int *proven, csia_error *error)
{
    options = options_or_defaults(options);
    const struct budget *budget = &options->budget;
    struct job job = {.visit = visit,
                      .context = context,
                      .cancel = budget->cancel,
                      .deadline = budget->seconds > 0 ? clock_now() + budget->seconds : 0,
                      .limit = options->max_results ? options->max_results : UINT64_MAX,
                      .node_limit = budget->nodes ? budget->nodes : UINT64_MAX,
                      .threads = thread_count(options->threads)};
    struct motif parsed;
    csia_status status = motif_parse(motif, &network->links, &parsed, error);
    if (status == CSIA_OK)
        status = isma_plan_init(&job.plan, &network->links, &parsed, error);
    if (status == CSIA_OK)
        status = run_job(&job, error);
    isma_plan_free(&job.plan);
    if (instances)
        *instances = job.instances;
    if (proven)
        *proven = status == CSIA_OK && !job.spent;
    return status;
}
