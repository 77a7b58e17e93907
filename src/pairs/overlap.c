/* In a connected common subgraph of k items or more, every item lies in a connected fragment of
 * exactly k, which both graphs therefore have. So in either graph the subgraph is a connected part
 * of what the shared fragments cover. For k near 10 most pairs share nothing, and an inverted index
 * visits only those that do. Keys that collide only weaken the bound. */
#include "pairs/overlap.h"

#include "base/buffer.h"
#include "base/error.h"
#include "base/ordered.h"
#include "pairs/fragments.h"

#include <stdlib.h>
#include <string.h>

enum { GRAPHS_PER_BLOCK = 16, CHUNK = 256 };

/* Arrays of fragments: by graph, where `id` is a key, and by key, where it is a graph. */
struct postings {
    size_t *first;
    uint32_t *id;
    uint64_t *cover;
};

struct shape {
    uint64_t touching[64];
};

enum { UNLISTED = UINT8_MAX };

struct overlap {
    struct overlap_plan plan;
    struct postings of_graph, of_key;
    struct shape *shapes;
    uint8_t *shift; /* as in a fragment_list, or UNLISTED */
};

struct building {
    struct overlap *overlap;
    struct operand *const *operands;
    uint32_t count, next, key_count;
    size_t id_capacity, cover_capacity;
    struct lister {
        struct fragment_finder *finder;
        struct fragment_list list;
    } * listers;
};

struct graph_block {
    uint32_t from, to;
    struct buffer fragments;
    size_t count[GRAPHS_PER_BLOCK];
};

static csia_status take_graphs(void *context, void *data, csia_error *error)
{
    struct building *building = context;
    struct graph_block *block = data;
    if (cancel_requested(building->overlap->plan.cancel))
        return FAIL(error, CSIA_ERR_CANCELLED, "cancelled");
    uint32_t left = building->count - building->next;
    block->from = building->next;
    block->to = building->next += left < GRAPHS_PER_BLOCK ? left : GRAPHS_PER_BLOCK;
    return left ? CSIA_OK : CSIA_END;
}

static csia_status list_graphs(void *context, unsigned worker, void *data, csia_error *error)
{
    const struct building *building = context;
    struct overlap *overlap = building->overlap;
    struct graph_block *block = data;
    struct lister *lister = &building->listers[worker];
    if (!lister->finder && !(lister->finder = fragment_finder_new()))
        return FAIL_MEMORY(error);
    buffer_clear(&block->fragments);
    for (uint32_t i = block->from; i < block->to; i++) {
        struct fragment_list *list = &lister->list;
        block->count[i - block->from] = 0;
        overlap->shift[i] = UNLISTED;
        if (building->operands[i]->size < overlap->plan.least_size)
            continue;
        if (!fragments_find(lister->finder, building->operands[i]->graph, overlap->plan.of_edges,
                            overlap->plan.size, list))
            return FAIL_MEMORY(error);
        if (list->complete)
            overlap->shift[i] = (uint8_t)list->shift;
        memcpy(overlap->shapes[i].touching, list->touching, sizeof list->touching);
        buffer_append(&block->fragments, list->fragments, list->count * sizeof *list->fragments);
        block->count[i - block->from] = list->count;
    }
    return block->fragments.failed ? FAIL_MEMORY(error) : CSIA_OK;
}

static csia_status store_graphs(void *context, void *data, csia_error *error)
{
    struct building *building = context;
    const struct graph_block *block = data;
    struct postings *postings = &building->overlap->of_graph;
    size_t start = postings->first[block->from];
    for (uint32_t i = block->from; i < block->to; i++)
        postings->first[i + 1] = postings->first[i] + block->count[i - block->from];
    size_t end = postings->first[block->to];
    if (!array_reserve(&postings->id, &building->id_capacity, end + 1, sizeof(uint32_t)) ||
        !array_reserve(&postings->cover, &building->cover_capacity, end + 1, sizeof(uint64_t)))
        return FAIL_MEMORY(error);
    for (size_t at = start; at < end; at++) {
        struct fragment fragment;
        memcpy(&fragment, block->fragments.data + (at - start) * sizeof fragment, sizeof fragment);
        postings->id[at] = fragment.key & (building->key_count - 1);
        postings->cover[at] = fragment.cover;
    }
    return CSIA_OK;
}

static void release_graphs(void *context, void *block)
{
    (void)context;
    buffer_free(&((struct graph_block *)block)->fragments);
}

static csia_status list_all(struct building *building, csia_error *error)
{
    unsigned threads = building->overlap->plan.threads;
    building->listers = calloc(threads, sizeof *building->listers);
    if (!building->listers)
        return FAIL_MEMORY(error);
    struct ordered_job job = {.context = building,
                              .threads = threads,
                              .block_size = sizeof(struct graph_block),
                              .take = take_graphs,
                              .work = list_graphs,
                              .deliver = store_graphs,
                              .release = release_graphs};
    csia_status status = ordered_run(&job, error);
    for (unsigned i = 0; i < threads; i++) {
        free(building->listers[i].finder);
        free(building->listers[i].list.fragments);
    }
    free(building->listers);
    return status;
}

/* Drops the keys that come once, numbers the rest from 0, and sets of_key.first[k + 1] to where
 * key k will start. */
static bool keep_shared_keys(struct building *building)
{
    struct postings *of_graph = &building->overlap->of_graph, *of_key = &building->overlap->of_key;
    uint32_t *number = calloc(building->key_count, sizeof *number), shared = 0;
    if (!number)
        return false;
    for (size_t at = 0; at < of_graph->first[building->count]; at++)
        shared += ++number[of_graph->id[at]] == 2;
    of_key->first = calloc((size_t)shared + 2, sizeof *of_key->first);
    for (uint32_t key = 0, k = 0; of_key->first && key < building->key_count; key++) {
        if (number[key] > 1)
            of_key->first[k + 2] = of_key->first[k + 1] + number[key];
        number[key] = number[key] > 1 ? ++k : 0;
    }
    size_t kept = 0, at = 0;
    for (uint32_t i = 0; of_key->first && i < building->count; of_graph->first[++i] = kept) {
        for (; at < of_graph->first[i + 1]; at++) {
            if (number[of_graph->id[at]]) {
                of_graph->cover[kept] = of_graph->cover[at];
                of_graph->id[kept++] = number[of_graph->id[at]] - 1;
            }
        }
    }
    free(number);
    return of_key->first != NULL;
}

/* Gives the end of an array back, if that can be done. */
static void *shortened(void *array, size_t bytes)
{
    void *shorter = realloc(array, bytes);
    return shorter ? shorter : array;
}

static bool invert(struct building *building)
{
    struct postings *of_graph = &building->overlap->of_graph, *of_key = &building->overlap->of_key;
    size_t capacity = of_graph->first[building->count] + 1;
    of_graph->id = shortened(of_graph->id, capacity * sizeof *of_graph->id);
    of_graph->cover = shortened(of_graph->cover, capacity * sizeof *of_graph->cover);
    of_key->id = calloc(capacity, sizeof *of_key->id);
    of_key->cover = calloc(capacity, sizeof *of_key->cover);
    if (!of_key->id || !of_key->cover)
        return false;
    for (uint32_t i = 0; i < building->count; i++) {
        for (size_t at = of_graph->first[i]; at < of_graph->first[i + 1]; at++) {
            size_t to = of_key->first[of_graph->id[at] + 1]++;
            of_key->id[to] = i;
            of_key->cover[to] = of_graph->cover[at];
        }
    }
    return true;
}

csia_status overlap_new(struct operand *const *operands, uint32_t count, struct overlap_plan plan,
                        struct overlap **overlap, csia_error *error)
{
    struct overlap *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->plan = plan;
    made->of_graph.first = calloc((size_t)count + 1, sizeof *made->of_graph.first);
    made->shapes = calloc(count, sizeof *made->shapes);
    made->shift = calloc(count, sizeof *made->shift);
    struct building building = {.overlap = made,
                                .operands = operands,
                                .count = count,
                                .key_count = count < 1000 ? 1U << 18 : 1U << 22};
    bool allocated = made->of_graph.first && made->shapes && made->shift;
    csia_status status = allocated ? CSIA_OK : FAIL_MEMORY(error);
    if (status == CSIA_OK)
        status = list_all(&building, error);
    if (status == CSIA_OK && !(keep_shared_keys(&building) && invert(&building)))
        status = FAIL_MEMORY(error);
    if (status == CSIA_OK)
        *overlap = made;
    else
        overlap_free(made);
    return status;
}

static void postings_free(struct postings *postings)
{
    free(postings->first);
    free(postings->id);
    free(postings->cover);
}

void overlap_free(struct overlap *overlap)
{
    if (!overlap)
        return;
    postings_free(&overlap->of_graph);
    postings_free(&overlap->of_key);
    free(overlap->shapes);
    free(overlap->shift);
    free(overlap);
}

static void gather_covers(const struct overlap *overlap, struct pair_span span,
                          struct covers *covers)
{
    const struct postings *mine = &overlap->of_graph, *others = &overlap->of_key;
    for (size_t at = mine->first[span.a]; at < mine->first[span.a + 1]; at++) {
        size_t low = others->first[mine->id[at]], end = others->first[mine->id[at] + 1];
        for (size_t high = end; low < high;) {
            size_t middle = low + (high - low) / 2;
            if (others->id[middle] < span.first)
                low = middle + 1;
            else
                high = middle;
        }
        for (uint32_t i; low < end && (i = others->id[low] - span.first) < span.count; low++) {
            covers[i].a |= mine->cover[at];
            covers[i].b |= others->cover[low];
        }
    }
}

/* At least the number of items in the largest connected part of `cover`, and just that unless it
 * is below `least`. */
static inline uint32_t largest_part(const struct overlap *overlap, uint32_t graph, uint64_t cover,
                                    uint32_t least)
{
    const uint64_t *touching = overlap->shapes[graph].touching;
    unsigned shift = overlap->shift[graph];
    uint32_t best = 0, left = (uint32_t)__builtin_popcountll(cover) << shift;
    while (left > best && left >= least) {
        for (uint64_t open = cover & -cover; open;) {
            uint64_t next = 0;
            for (cover ^= open; open; open &= open - 1)
                next |= touching[__builtin_ctzll(open)];
            open = next & cover;
        }
        uint32_t rest = (uint32_t)__builtin_popcountll(cover) << shift;
        best = left - rest > best ? left - rest : best;
        left = rest;
    }
    return left > best ? left : best;
}

static uint32_t bound_from_covers(const struct overlap *overlap, uint32_t a, uint32_t b,
                                  struct covers covers, uint32_t least)
{
    uint32_t bound = (uint32_t)__builtin_popcountll(covers.b) << overlap->shift[b];
    if (bound < least)
        return bound;
    bound = largest_part(overlap, a, covers.a, least);
    if (bound < least)
        return bound;
    uint32_t other = largest_part(overlap, b, covers.b, least);
    return other < bound ? other : bound;
}

void overlap_tighten(const struct overlap *overlap, struct pair_span span, uint32_t least,
                     struct covers *covers, uint16_t *bounds)
{
    if (overlap->shift[span.a] == UNLISTED)
        return;
    gather_covers(overlap, span, covers);
    const uint16_t too_small = (uint16_t)(overlap->plan.size - 1);
    const uint8_t *shift = overlap->shift + span.first;
    for (uint32_t start = 0; start < span.count; start += CHUNK) {
        /* Which pairs share anything cannot be predicted, so they are listed without a branch. */
        uint32_t sharing[CHUNK] = {0}, count = 0;
        uint16_t before[CHUNK] = {0};
        for (uint32_t i = start; i < start + CHUNK && i < span.count; i++) {
            uint16_t bound = before[count] = bounds[i];
            uint16_t most = (uint16_t)(too_small | -(shift[i] == UNLISTED));
            sharing[count] = i;
            count += (covers[i].a != 0) & (bound >= least) & (bound > too_small);
            bounds[i] = bound < most ? bound : most;
        }
        for (uint32_t j = 0; j < count; j++) {
            uint32_t i = sharing[j];
            uint32_t bound = bound_from_covers(overlap, span.a, span.first + i, covers[i], least);
            bound = bound > too_small ? bound : too_small;
            bounds[i] = bound < before[j] ? (uint16_t)bound : before[j];
        }
    }
    memset(covers, 0, span.count * sizeof *covers);
}
