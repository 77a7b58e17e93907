#include "search/search_run.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_WORDS = BLOCK_RECORDS / 64,
    /* A fingerprint costs about as much as trying this many queries. */
    QUERIES_WORTH_A_SCREEN = 48
};

static bool allocate_scratch(struct search_worker *worker, bool ionic, size_t queries, size_t words)
{
    if (!worker->finder)
        worker->finder = finder_new(ionic);
    if (!worker->candidates)
        worker->candidates = malloc(queries * words * sizeof *worker->candidates);
    if (!worker->active)
        worker->active = malloc(queries * sizeof *worker->active);
    return worker->finder && worker->candidates && worker->active;
}

void search_worker_free(struct search_worker *worker)
{
    finder_free(worker->finder);
    unpacked_free(&worker->unpacked);
    free(worker->columns);
    free(worker->candidates);
    free(worker->active);
}

/* A graph has every column, so that matching gets to refuse it. */
static bool fingerprint_records(struct search_worker *worker, const struct record_block *records)
{
    size_t size = sizeof(uint64_t[COLUMN_COUNT][BLOCK_WORDS]);
    if (!worker->columns && !(worker->columns = malloc(size)))
        return false;
    memset(worker->columns, 0, size);
    for (size_t slot = 0; slot < records->count; slot++) {
        const csia_molecule *molecule = records->items[slot].molecule;
        if (!molecule)
            continue;
        finder_load(worker->finder, molecule);
        const struct target *target = finder_target(worker->finder, false);
        if (!target)
            return false;
        struct fingerprint fingerprint;
        if (molecule->named)
            memset(&fingerprint, 0xff, sizeof fingerprint);
        else
            fingerprint_of(target, &fingerprint);
        fingerprint_scatter(&fingerprint, worker->columns, BLOCK_WORDS, slot);
    }
    return true;
}

/* The slots that hold a molecule of this shard. */
static void find_present(const struct search_run *run, const struct search_block *block,
                         uint64_t *present)
{
    memset(present, 0, SCREEN_MAX_WORDS * sizeof *present);
    for (size_t slot = 0; slot < block->count; slot++)
        if (run->index ? in_shard(&run->search->options, block->first + slot)
                       : block->records.items[slot].molecule != NULL)
            present[slot / 64] |= (uint64_t)1 << slot % 64;
}

/* Leaves for each word of slots a row with each query's candidates. */
static csia_status find_candidates(const struct search_run *run, struct search_worker *worker,
                                   const struct search_block *block, const uint64_t *present,
                                   csia_error *error)
{
    const csia_search *search = run->search;
    struct columns columns = {.words = (block->count + 63) / 64, .stride = BLOCK_WORDS};
    if (search->options.screens && run->index) {
        columns = index_columns(run->index, block->first / INDEX_BLOCK);
    } else if (search->options.screens && search->count >= QUERIES_WORTH_A_SCREEN) {
        if (!fingerprint_records(worker, &block->records))
            return FAIL_MEMORY(error);
        columns.bits = worker->columns;
    }
    for (size_t query = 0; query < search->count; query++) {
        uint64_t live[SCREEN_MAX_WORDS];
        bool done = atomic_load_explicit(&run->done[query], memory_order_relaxed);
        memset(live, done ? 0 : 0xff, columns.words * sizeof *live);
        if (columns.bits && search->queries[query].query && !done)
            screen_apply(&search->queries[query].screen, &columns, live);
        for (size_t word = 0; word < columns.words; word++)
            worker->candidates[word * search->count + query] =
                present[word] & (run->index ? le64toh(live[word]) : live[word]);
    }
    if (!run->index)
        return CSIA_OK;
    return index_check_columns(run->index, block->first / INDEX_BLOCK, &columns, error);
}

static csia_status load(const struct search_run *run, struct search_worker *worker,
                        const struct search_block *block, size_t slot,
                        const csia_molecule **molecule, csia_error *error)
{
    if (atomic_load_explicit(&run->abandoned, memory_order_relaxed) ||
        cancel_requested(run->search->options.budget.cancel))
        return FAIL(error, CSIA_ERR_CANCELLED, "cancelled");
    *molecule = run->index ? &worker->unpacked.molecule : block->records.items[slot].molecule;
    finder_load(worker->finder, *molecule);
    if (!run->index)
        return CSIA_OK;
    return index_unpack(run->index, block->first + slot, false, &worker->unpacked, error);
}

static csia_status locate(const struct search_run *run, struct search_worker *worker,
                          const struct search_block *block, const struct finding *finding,
                          csia_status status, csia_error *error)
{
    const csia_molecule *target = &worker->unpacked.molecule;
    if (!run->index)
        target = block->records.items[finding->slot].molecule;
    else if (index_unpack(run->index, block->first + finding->slot, true, &worker->unpacked, NULL))
        return status;
    error_prefix(error, "query %.300s, target %.300s: ", run->search->queries[finding->query].name,
                 target->name);
    return status;
}

static csia_status search_slot(const struct search_run *run, struct search_worker *worker,
                               struct search_block *block, size_t slot, size_t active,
                               csia_error *error)
{
    const csia_search *search = run->search;
    const uint64_t *candidates = worker->candidates + slot / 64 * search->count;
    const csia_molecule *molecule = NULL;
    if (!array_reserve(&block->findings, &block->finding_capacity, block->finding_count + active,
                       sizeof *block->findings))
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < active; i++) {
        struct finding finding = {
            .query = worker->active[i], .slot = (uint16_t)slot, .proven = true};
        if (candidates[finding.query] >> slot % 64 & 1) {
            csia_status status = CSIA_OK;
            if (!molecule && (status = load(run, worker, block, slot, &molecule, error)) != CSIA_OK)
                return status;
            status = search_find(search, worker->finder, molecule, &finding, error);
            if (status != CSIA_OK)
                return locate(run, worker, block, &finding, status, error);
        }
        if (finding_matters(search, &finding))
            block->findings[block->finding_count++] = finding;
    }
    return CSIA_OK;
}

csia_status search_block(const struct search_run *run, struct search_worker *worker,
                         struct search_block *block, csia_error *error)
{
    const csia_search *search = run->search;
    uint64_t present[SCREEN_MAX_WORDS];
    block->finding_count = 0;
    if (!allocate_scratch(worker, search->options.rules.ionic, search->count,
                          run->index ? SCREEN_MAX_WORDS : BLOCK_WORDS))
        return FAIL_MEMORY(error);
    find_present(run, block, present);
    csia_status status = find_candidates(run, worker, block, present, error);
    for (size_t word = 0; status == CSIA_OK && word * 64 < block->count; word++) {
        const uint64_t *candidates = worker->candidates + word * search->count;
        uint64_t slots = search->options.invert ? present[word] : 0;
        size_t active = 0;
        for (uint32_t query = 0; query < search->count; query++) {
            worker->active[active] = query;
            active += candidates[query] || search->options.invert;
            slots |= candidates[query];
        }
        for (; status == CSIA_OK && slots; slots &= slots - 1)
            status = search_slot(run, worker, block, word * 64 + (size_t)__builtin_ctzll(slots),
                                 active, error);
    }
    return status;
}
