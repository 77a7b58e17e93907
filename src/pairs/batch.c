/* Putting a batch together. */
#include "pairs/batch.h"

#include "base/buffer.h"
#include "base/error.h"
#include "pairs/cache.h"
#include "pairs/prescreen.h"

#include <stdlib.h>

enum { MOST_MOLECULES = 1000000000 };

static csia_status make_size_comparer(csia_batch *batch, csia_error *error)
{
    csia_options options = *comparer_options(batch->comparer);
    options.detail = DETAIL_SIZE;
    options.enumerate = ENUMERATE_NO;
    options.unique = false;
    options.max_results = 0;
    return comparer_new(&options, &batch->size_comparer, error);
}

csia_status csia_batch_new(csia_pairs pairs, unsigned flags, const csia_options *options,
                           csia_batch **batch, csia_error *error)
{
    options = options_or_defaults(options);
    if (!batch || (unsigned)pairs > CSIA_PAIRS_LISTED ||
        flags & ~(unsigned)(CSIA_BATCH_STEADY_NODES | CSIA_BATCH_WHOLE_ROWS))
        return FAIL(error, CSIA_ERR_ARGUMENT, "unknown kind of batch");
    *batch = NULL;
    if (options->top && pairs == CSIA_PAIRS_LISTED)
        return FAIL(error, CSIA_ERR_ARGUMENT,
                    "--top chooses its own pairs, so it takes no --pairs");
    csia_batch *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->flags = flags | (options->top ? CSIA_BATCH_WHOLE_ROWS : 0);
    made->sequence.kind =
        options->top && pairs == CSIA_PAIRS_UNORDERED ? CSIA_PAIRS_ORDERED : pairs;
    csia_status status = comparer_new(options, &made->comparer, error);
    if (status == CSIA_OK && options->top)
        status = make_size_comparer(made, error);
    if (status == CSIA_OK)
        *batch = made;
    else
        csia_batch_free(made);
    return status;
}

void csia_batch_free(csia_batch *batch)
{
    if (!batch)
        return;
    pair_cache_free(batch->cache);
    prescreen_free(batch->screen);
    for (uint32_t i = 0; i < batch->sequence.molecules; i++)
        operand_free(batch->operands[i]);
    free(batch->operands);
    free(batch->sequence.listed);
    comparer_free(batch->comparer);
    comparer_free(batch->size_comparer);
    free(batch);
}

csia_status csia_batch_add(csia_batch *batch, int set, const csia_molecule *molecule,
                           csia_error *error)
{
    if (!batch || !molecule || batch->sealed)
        return FAIL(error, CSIA_ERR_ARGUMENT, "adding takes a molecule and a batch not yet run");
    struct sequence *sequence = &batch->sequence;
    if (set == 0 ? sequence->first_set < sequence->molecules
                 : set != 1 || sequence->kind != CSIA_PAIRS_BETWEEN)
        return FAIL(error, CSIA_ERR_ARGUMENT, "this batch cannot take a molecule for set %d", set);
    if (sequence->molecules && !molecule->named != !batch->operands[0]->molecule->named)
        return FAIL(error, CSIA_ERR_ARGUMENT, "a molecule cannot be compared with a graph");
    if (sequence->molecules == MOST_MOLECULES)
        return FAIL(error, CSIA_ERR_LIMIT, "a batch holds at most %d molecules", MOST_MOLECULES);
    if (!array_reserve(&batch->operands, &batch->operand_capacity, (size_t)sequence->molecules + 1,
                       sizeof(struct operand *)))
        return FAIL_MEMORY(error);
    csia_status status =
        comparer_prepare(batch->comparer, molecule, &batch->operands[sequence->molecules], error);
    if (status == CSIA_OK) {
        sequence->molecules++;
        sequence->first_set += set == 0;
    }
    return status;
}

csia_status csia_batch_add_pair(csia_batch *batch, size_t a, size_t b, csia_error *error)
{
    if (!batch || batch->sealed || batch->sequence.kind != CSIA_PAIRS_LISTED)
        return FAIL(error, CSIA_ERR_ARGUMENT, "pairs are added to a listed batch, before it runs");
    struct sequence *sequence = &batch->sequence;
    if (a >= sequence->molecules || b >= sequence->molecules)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the batch has no molecule %zu", a > b ? a : b);
    if (!array_reserve(&sequence->listed, &batch->listed_capacity, sequence->listed_count + 1,
                       sizeof *sequence->listed))
        return FAIL_MEMORY(error);
    sequence->listed[sequence->listed_count][0] = (uint32_t)a;
    sequence->listed[sequence->listed_count++][1] = (uint32_t)b;
    return CSIA_OK;
}

void csia_batch_watch(csia_batch *batch, csia_notice_visitor *notice, void *context)
{
    batch->watch = (struct watch){notice, NULL, context};
}

static uint64_t shard_end(const csia_batch *batch, uint64_t index, uint64_t count)
{
    uint64_t length = sequence_length(&batch->sequence);
    uint64_t end = length / count * index + length % count * index / count;
    return batch->flags & CSIA_BATCH_WHOLE_ROWS ? sequence_row_start(&batch->sequence, end) : end;
}

void csia_batch_shard(const csia_batch *batch, uint64_t *from, uint64_t *to)
{
    const csia_options *options = comparer_options(batch->comparer);
    *from = shard_end(batch, options->shard_index - 1, options->shard_count);
    *to = shard_end(batch, options->shard_index, options->shard_count);
}

uint64_t csia_batch_tally(const csia_batch *batch, csia_tally which)
{
    return (unsigned)which < TALLY_COUNT ? batch->tally[which] : 0;
}

csia_status batch_check_pins(const csia_batch *batch, uint64_t from, uint64_t to, csia_error *error)
{
    const csia_options *options = comparer_options(batch->comparer);
    if (!options->pin_count)
        return CSIA_OK;
    uint8_t *checked = calloc(batch->sequence.molecules, 1); /* a bit for each side */
    csia_status status = checked ? CSIA_OK : FAIL_MEMORY(error);
    for (struct pair_span span; status == CSIA_OK && from < to; from += span.count) {
        span = sequence_span(&batch->sequence, from, to - from);
        for (uint32_t i = 0; status == CSIA_OK && i <= span.count; i++) {
            int side = i > 0;
            uint32_t number = side ? span.first + i - 1 : span.a;
            if (!(checked[number] >> side & 1))
                status = find_pins(options, batch->operands[number], side, NULL, error);
            checked[number] |= (uint8_t)(1 << side);
        }
    }
    free(checked);
    return status;
}

csia_status batch_seal(csia_batch *batch, csia_error *error)
{
    const csia_options *options = comparer_options(batch->comparer);
    uint64_t pairs = sequence_length(&batch->sequence);
    batch->sealed = true;
    if (!options->screens || pairs < 2)
        return CSIA_OK;
    csia_status status = CSIA_OK;
    if (!batch->cache)
        status = pair_cache_new(batch->operands, batch->sequence.molecules, pairs,
                                !batch_counts_nodes(batch), &batch->cache, error);
    if (status == CSIA_OK && !batch->screen)
        status = prescreen_new(batch->operands, batch->sequence.molecules, options,
                               batch->sequence.kind == CSIA_PAIRS_LISTED ? 0 : pairs,
                               &batch->screen, error);
    return status;
}
