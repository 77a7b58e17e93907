#include "base/ordered.h"

#include "base/error.h"

#include <pthread.h>
#include <stdlib.h>

enum { QUEUED_PER_THREAD = 8, WINDOW_PER_THREAD = 16, WAITING_BYTES = 16 << 20 };

struct slot {
    struct slot *next, *next_queued;
    bool done;
    size_t weight;
    csia_status status;
    csia_error error;
    max_align_t block[];
};

struct worker {
    struct runner *runner;
    pthread_t thread;
};

/* The slots under way form one list, oldest first. Those that no worker has yet form a second. */
struct runner {
    const struct ordered_job *job;
    pthread_mutex_t lock;
    pthread_cond_t has_work, has_news;
    struct slot *oldest, *newest, *queued, *last_queued;
    size_t under_way, queued_count, waiting_bytes;
    bool all_taken, stopping;

    /* The calling thread's alone. */
    struct slot *spare;
    size_t spare_count;
    struct worker *workers;
    unsigned worker_count;
};

static void slot_free(const struct ordered_job *job, struct slot *slot)
{
    if (job->release)
        job->release(job->context, slot->block);
    free(slot);
}

static void slots_free(const struct ordered_job *job, struct slot *slot)
{
    for (struct slot *next; slot; slot = next) {
        next = slot->next;
        slot_free(job, slot);
    }
}

static csia_status run_alone(const struct ordered_job *job, csia_error *error)
{
    struct slot *slot = calloc(1, sizeof *slot + job->block_size);
    if (!slot)
        return FAIL_MEMORY(error);
    csia_status status;
    while ((status = job->take(job->context, slot->block, error)) == CSIA_OK &&
           (status = job->work(job->context, 0, slot->block, error)) == CSIA_OK &&
           (status = job->deliver(job->context, slot->block, error)) == CSIA_OK)
        continue;
    slot_free(job, slot);
    return status;
}

static bool wants_more(const struct runner *runner, size_t queued_per_thread)
{
    const struct ordered_job *job = runner->job;
    size_t window = job->window ? job->window : (size_t)WINDOW_PER_THREAD * job->threads;
    return !runner->all_taken && runner->queued_count < queued_per_thread * job->threads &&
           runner->under_way < window && runner->waiting_bytes < WAITING_BYTES;
}

/* The slots for what a block left undone, in order. */
static struct slot *divide_block(const struct ordered_job *job, struct slot *slot)
{
    struct slot *parts = NULL;
    while (job->divide && slot->status == CSIA_OK) {
        struct slot *part = calloc(1, sizeof *part + job->block_size);
        if (!part) {
            slot->status = FAIL_MEMORY(&slot->error);
        } else if (job->divide(slot->block, part->block)) {
            part->next = part->next_queued = parts;
            parts = part;
        } else {
            free(part);
            break;
        }
    }
    return parts;
}

static void queue_parts(struct runner *runner, struct slot *slot, struct slot *parts)
{
    struct slot *last = parts;
    for (struct slot *part = parts; part; part = part->next) {
        last = part;
        runner->queued_count++;
        runner->under_way++;
    }
    last->next = slot->next;
    slot->next = parts;
    if (runner->newest == slot)
        runner->newest = last;
    if (!runner->queued)
        runner->last_queued = last;
    last->next_queued = runner->queued;
    runner->queued = parts;
    pthread_cond_broadcast(&runner->has_work);
}

static void *work_on_blocks(void *context)
{
    struct worker *worker = context;
    struct runner *runner = worker->runner;
    const struct ordered_job *job = runner->job;
    unsigned number = (unsigned)(worker - runner->workers);
    pthread_mutex_lock(&runner->lock);
    while (!runner->stopping) {
        struct slot *slot = runner->queued;
        if (!slot) {
            pthread_cond_wait(&runner->has_work, &runner->lock);
            continue;
        }
        runner->queued = slot->next_queued;
        runner->queued_count--;
        pthread_mutex_unlock(&runner->lock);
        if (slot->status == CSIA_OK)
            slot->status = job->work(job->context, number, slot->block, &slot->error);
        slot->weight = sizeof *slot + (job->weigh ? job->weigh(slot->block) : 0);
        struct slot *parts = divide_block(job, slot);
        pthread_mutex_lock(&runner->lock);
        if (parts)
            queue_parts(runner, slot, parts);
        slot->done = true;
        runner->waiting_bytes += slot->weight;
        if (slot == runner->oldest || wants_more(runner, QUEUED_PER_THREAD / 2))
            pthread_cond_signal(&runner->has_news);
    }
    pthread_mutex_unlock(&runner->lock);
    return NULL;
}

/* Threads start one by one as blocks come, so a small job starts few. */
static csia_status add_worker(struct runner *runner, csia_error *error)
{
    if (runner->worker_count == runner->job->threads)
        return CSIA_OK;
    struct worker *worker = &runner->workers[runner->worker_count];
    worker->runner = runner;
    if (pthread_create(&worker->thread, NULL, work_on_blocks, worker) == 0)
        runner->worker_count++;
    return runner->worker_count ? CSIA_OK : FAIL(error, CSIA_ERR_MEMORY, "cannot start a thread");
}

/* This and the next are called with the lock held, and let go of it meanwhile. A failure to take a
 * block queues like a block, so that those before it are delivered. */
static csia_status take_block(struct runner *runner, csia_error *error)
{
    const struct ordered_job *job = runner->job;
    struct slot *slot = runner->spare;
    if (slot) {
        runner->spare = slot->next;
        runner->spare_count--;
    } else if (!(slot = calloc(1, sizeof *slot + job->block_size))) {
        return FAIL_MEMORY(error);
    }
    pthread_mutex_unlock(&runner->lock);
    slot->next = slot->next_queued = NULL;
    slot->done = false;
    slot->status = job->take(job->context, slot->block, &slot->error);
    pthread_mutex_lock(&runner->lock);
    runner->all_taken = slot->status != CSIA_OK;
    if (slot->status == CSIA_END) {
        slot_free(job, slot);
        return CSIA_OK;
    }
    *(runner->oldest ? &runner->newest->next : &runner->oldest) = slot;
    runner->newest = slot;
    *(runner->queued ? &runner->last_queued->next_queued : &runner->queued) = slot;
    runner->last_queued = slot;
    runner->queued_count++;
    runner->under_way++;
    pthread_cond_signal(&runner->has_work);
    return add_worker(runner, error);
}

static csia_status deliver_block(struct runner *runner, csia_error *error)
{
    const struct ordered_job *job = runner->job;
    struct slot *slot = runner->oldest;
    runner->oldest = slot->next;
    runner->under_way--;
    runner->waiting_bytes -= slot->weight;
    pthread_mutex_unlock(&runner->lock);
    csia_status status = slot->status == CSIA_OK
                             ? job->deliver(job->context, slot->block, error)
                             : FAIL(error, slot->status, "%s", slot->error.message);
    if (runner->spare_count < (size_t)QUEUED_PER_THREAD * job->threads) {
        slot->next = runner->spare;
        runner->spare = slot;
        runner->spare_count++;
    } else {
        slot_free(job, slot);
    }
    pthread_mutex_lock(&runner->lock);
    return status;
}

static csia_status supply_workers(struct runner *runner, csia_error *error)
{
    csia_status status = CSIA_OK;
    pthread_mutex_lock(&runner->lock);
    while (status == CSIA_OK && (runner->oldest || !runner->all_taken)) {
        bool ready = runner->oldest && runner->oldest->done;
        if (wants_more(runner, ready ? 1 : QUEUED_PER_THREAD))
            status = take_block(runner, error);
        else if (ready)
            status = deliver_block(runner, error);
        else
            pthread_cond_wait(&runner->has_news, &runner->lock);
    }
    runner->stopping = true;
    pthread_cond_broadcast(&runner->has_work);
    pthread_mutex_unlock(&runner->lock);
    return status;
}

static csia_status run_together(const struct ordered_job *job, csia_error *error)
{
    struct runner runner = {.job = job,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .has_work = PTHREAD_COND_INITIALIZER,
                            .has_news = PTHREAD_COND_INITIALIZER,
                            .workers = calloc(job->threads, sizeof *runner.workers)};
    if (!runner.workers)
        return FAIL_MEMORY(error);
    csia_status status = supply_workers(&runner, error);
    if (status != CSIA_OK && job->abandon)
        job->abandon(job->context);
    for (unsigned i = 0; i < runner.worker_count; i++)
        pthread_join(runner.workers[i].thread, NULL);
    slots_free(job, runner.oldest);
    slots_free(job, runner.spare);
    free(runner.workers);
    pthread_cond_destroy(&runner.has_work);
    pthread_cond_destroy(&runner.has_news);
    pthread_mutex_destroy(&runner.lock);
    return status;
}

csia_status ordered_run(const struct ordered_job *job, csia_error *error)
{
    csia_status status = job->threads > 1 ? run_together(job, error) : run_alone(job, error);
    return status == CSIA_END ? CSIA_OK : status;
}
