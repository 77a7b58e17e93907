/* Partners are tried in falling order of their bound, for their size alone, and each must beat the
 * worst of the K best so far. Only the winners are then solved in the detail asked for. */
#include "pairs/top.h"

#include "compare/result.h"
#include "pairs/prescreen.h"

#include <assert.h>
#include <stdlib.h>

enum { LEVELS = 256 };

struct partner {
    double similarity;
    uint32_t b, size;
};

struct ranking {
    /* Each of these has room for a whole row. The first two hold bounds rather than sizes. */
    struct partner *candidates;
    struct partner *doubtful; /* those whose search ran out of budget */
    struct partner *best;     /* a heap with the worst on top */
    uint32_t *next;           /* chains the candidates of one level; from 1 */
    uint32_t level[LEVELS + 1];
    uint32_t candidate_count, doubtful_count, best_count;
};

struct ranking *ranking_new(uint32_t molecules)
{
    struct ranking *ranking = calloc(1, sizeof *ranking);
    if (!ranking)
        return NULL;
    ranking->candidates = calloc(molecules, 3 * sizeof(struct partner));
    ranking->next = calloc(molecules, sizeof *ranking->next);
    if (!ranking->candidates || !ranking->next) {
        ranking_free(ranking);
        return NULL;
    }
    ranking->doubtful = ranking->candidates + molecules;
    ranking->best = ranking->doubtful + molecules;
    return ranking;
}

void ranking_free(struct ranking *ranking)
{
    if (!ranking)
        return;
    free(ranking->candidates);
    free(ranking->next);
    free(ranking);
}

/* Of two equally similar partners, the earlier one wins. */
static bool beats(struct partner x, struct partner y)
{
    return x.similarity > y.similarity || (x.similarity == y.similarity && x.b < y.b);
}

static int best_first(const void *x, const void *y)
{
    const struct partner *p = x, *q = y;
    return beats(*q, *p) - beats(*p, *q);
}

static void keep(struct ranking *ranking, struct partner partner, uint64_t wanted)
{
    struct partner *heap = ranking->best;
    uint32_t at = 0;
    if (ranking->best_count < wanted) {
        for (at = ranking->best_count++; at && beats(heap[(at - 1) / 2], partner);
             at = (at - 1) / 2)
            heap[at] = heap[(at - 1) / 2];
    } else {
        for (uint32_t child; (child = 2 * at + 1) < ranking->best_count; at = child) {
            child += child + 1 < ranking->best_count && beats(heap[child], heap[child + 1]);
            if (beats(heap[child], partner))
                break;
            heap[at] = heap[child];
        }
    }
    heap[at] = partner;
}

static bool would_rank(const struct ranking *ranking, struct partner partner, uint64_t wanted)
{
    return ranking->best_count < wanted || beats(partner, ranking->best[0]);
}

static struct partner partner_of(const csia_batch *batch, uint32_t a, uint32_t b, size_t size)
{
    uint32_t size_a = batch->operands[a]->size, size_b = batch->operands[b]->size;
    uint32_t most = size_a < size_b ? size_a : size_b, common = size < most ? (uint32_t)size : most;
    return (struct partner){tanimoto(common, size_a, size_b), b, common};
}

static void list_candidates(struct pair_worker *worker, uint64_t position, uint64_t end)
{
    const csia_batch *batch = worker->state->batch;
    struct ranking *ranking = worker->ranking;
    while (position < end) {
        struct pair_span span = sequence_span(&batch->sequence, position, PRESCREEN_SPAN);
        position += span.count;
        worker_screen(worker, span);
        for (uint32_t i = 0; i < span.count; i++) {
            if (!worker->bounds[i])
                continue;
            struct partner partner = partner_of(batch, span.a, span.first + i, worker->bounds[i]);
            uint32_t *level = &ranking->level[(int)(partner.similarity * LEVELS)];
            assert(ranking->candidate_count < batch->sequence.molecules && partner.similarity <= 1);
            ranking->candidates[ranking->candidate_count] = partner;
            ranking->next[ranking->candidate_count++] = *level;
            *level = ranking->candidate_count;
        }
    }
}

static csia_status try_candidate(struct pair_worker *worker, uint32_t a, struct partner candidate,
                                 uint64_t wanted)
{
    const csia_batch *batch = worker->state->batch;
    struct ranking *ranking = worker->ranking;
    const struct operand *first = batch->operands[a], *second = batch->operands[candidate.b];
    if (!would_rank(ranking, candidate, wanted))
        return CSIA_OK;
    uint32_t least = comparer_floor(batch->size_comparer, first, second), floor = 0;
    if (candidate.size < least)
        return CSIA_OK;
    if (ranking->best_count == wanted) {
        floor = similarity_floor(ranking->best[0].similarity, first->size, second->size);
        floor += !would_rank(ranking, partner_of(batch, a, candidate.b, floor), wanted);
    }
    worker->block->tally[CSIA_TALLY_SCREENED]--;
    csia_status status = worker_solve(worker, batch->size_comparer, a, candidate.b, floor);
    const csia_result *result = worker->result;
    if (status != CSIA_OK || !csia_result_count(result))
        return status;
    uint32_t size = result_size(result, 0);
    assert(size <= candidate.size || !csia_result_proven(result));
    if (size >= floor && size >= least)
        keep(ranking, partner_of(batch, a, candidate.b, size), wanted);
    if (!csia_result_proven(result))
        ranking->doubtful[ranking->doubtful_count++] =
            partner_of(batch, a, candidate.b, csia_result_bound(result));
    return CSIA_OK;
}

static bool is_among_best(const struct ranking *ranking, uint32_t b)
{
    for (uint32_t i = 0; i < ranking->best_count; i++)
        if (ranking->best[i].b == b)
            return true;
    return false;
}

/* After the winners come the unproven pairs that might have been among them. */
static csia_status report_row(struct pair_worker *worker, uint32_t a, uint64_t wanted)
{
    struct ranking *ranking = worker->ranking;
    struct partner worst = ranking->best[0];
    qsort(ranking->best, ranking->best_count, sizeof *ranking->best, best_first);
    qsort(ranking->doubtful, ranking->doubtful_count, sizeof *ranking->doubtful, best_first);
    csia_status status = CSIA_OK;
    for (uint32_t i = 0; status == CSIA_OK && i < ranking->best_count; i++)
        status = worker_report(worker, a, ranking->best[i].b, ranking->best[i].size);
    for (uint32_t i = 0; status == CSIA_OK && i < ranking->doubtful_count; i++) {
        struct partner partner = ranking->doubtful[i];
        if ((ranking->best_count < wanted || beats(partner, worst)) &&
            !is_among_best(ranking, partner.b))
            status = worker_report(worker, a, partner.b, 0);
    }
    return status;
}

csia_status top_do_row(struct pair_worker *worker)
{
    const csia_batch *batch = worker->state->batch;
    struct ranking *ranking = worker->ranking;
    struct pair_block *block = worker->block;
    uint64_t wanted = comparer_options(batch->comparer)->top;
    uint64_t end = sequence_row_start(&batch->sequence, block->reached + 1);
    uint32_t a = sequence_span(&batch->sequence, block->reached, 1).a;
    ranking->candidate_count = ranking->doubtful_count = ranking->best_count = 0;
    list_candidates(worker, block->reached, end);
    block->tally[CSIA_TALLY_SCREENED] += end - block->reached;
    csia_status status = CSIA_OK;
    for (int level = LEVELS; level >= 0; level--) {
        for (uint32_t i = ranking->level[level]; i && status == CSIA_OK; i = ranking->next[i - 1])
            status = try_candidate(worker, a, ranking->candidates[i - 1], wanted);
        ranking->level[level] = 0;
    }
    if (status == CSIA_OK)
        status = report_row(worker, a, wanted);
    block->reached = end;
    return status;
}
