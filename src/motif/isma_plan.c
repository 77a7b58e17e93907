#include "motif/isma.h"

#include "base/error.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static uint32_t types_used(const struct motif *motif)
{
    uint32_t types = 0;
    for (uint32_t u = 0; u < motif->size; u++)
        for (uint32_t x = 0; x < u; x++)
            if (motif->relation[u][x] != RELATION_NONE)
                types |= 1U << motif->relation[u][x] / 2;
    return types;
}

/* A counting sort by degree. `rank_of` holds the degrees on the way, and `ranks` the counts. */
static void rank_nodes(struct isma_plan *plan, const struct network *network, uint32_t types,
                       uint32_t *rank_of)
{
    uint32_t count = plan->node_count, *before = plan->ranks;
    for (unsigned type = 0; type < LINK_TYPES; type++) {
        const struct link_set *links = &network->types[type];
        for (size_t i = 0; types >> type & 1 && i < 2 * links->count; i++)
            rank_of[links->ends[i]] += rank_of[links->ends[i]] + 1 < count;
    }
    for (uint32_t node = 0; node < count; node++)
        before[rank_of[node] + 1]++;
    for (uint32_t degree = 1; degree < count; degree++)
        before[degree] += before[degree - 1];
    for (uint32_t node = 0; node < count; node++) {
        rank_of[node] = before[rank_of[node]]++;
        plan->node_of[rank_of[node]] = node;
    }
    for (uint32_t rank = 0; rank < count; rank++)
        plan->ranks[rank] = rank;
}

static csia_status index_links(struct isma_plan *plan, const struct link_set *links, unsigned type,
                               const uint32_t *rank_of, csia_error *error)
{
    uint32_t *ends = malloc((2 * links->count + 1) * sizeof *ends);
    if (!ends)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < 2 * links->count; i++)
        ends[i] = rank_of[links->ends[i]];
    csia_status status =
        csia_graph_new(plan->node_count, NULL, links->count, ends, NULL,
                       links->directed ? CSIA_GRAPH_DIRECTED : 0, &plan->graphs[type], error);
    free(ends);
    if (status == CSIA_OK) {
        plan->neighbours[2 * type] = &plan->graphs[type]->out;
        plan->neighbours[2 * type + 1] = &plan->graphs[type]->in;
    }
    return status;
}

/* Lists the nodes that have enough neighbours of each kind to stand for motif node u. */
static uint32_t list_candidates(struct isma_plan *plan, uint32_t u)
{
    uint32_t needed[RELATION_COUNT + 1] = {0}, count = plan->node_count;
    for (uint32_t x = 0; x < plan->motif.size; x++)
        needed[plan->motif.relation[u][x]]++;
    memcpy(plan->candidates, plan->ranks, count * sizeof *plan->ranks);
    for (unsigned relation = 0; relation < RELATION_COUNT; relation++) {
        if (!needed[relation])
            continue;
        uint32_t kept = 0;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t rank = plan->candidates[kept] = plan->candidates[i];
            kept += graph_degree(plan->neighbours[relation], rank) >= needed[relation];
        }
        count = kept;
    }
    return count;
}

static void choose_start(struct isma_plan *plan)
{
    uint32_t fewest = UINT32_MAX;
    for (uint32_t u = 0; u < plan->motif.size; u++) {
        uint32_t count = list_candidates(plan, u);
        if (count < fewest) {
            fewest = count;
            plan->start = u;
        }
    }
    plan->candidate_count = list_candidates(plan, plan->start);
}

static bool are_twins(const struct motif *motif, uint32_t u, uint32_t x)
{
    for (uint32_t other = 0; other < motif->size; other++)
        if (other != u && other != x && motif->relation[u][other] != motif->relation[x][other])
            return false;
    return true;
}

csia_status isma_plan_init(struct isma_plan *plan, const struct network *network,
                           const struct motif *motif, csia_error *error)
{
    assert(motif->size >= 2 && motif->size <= MOTIF_MAX_NODES); /* see motif_parse() */
    size_t capacity = network->node_count + 1U;
    *plan = (struct isma_plan){.motif = *motif, .node_count = network->node_count};
    plan->ranks = calloc(3 * capacity, sizeof *plan->ranks);
    if (!plan->ranks)
        return FAIL_MEMORY(error);
    plan->node_of = plan->ranks + capacity;
    plan->candidates = plan->node_of + capacity;

    uint32_t types = types_used(motif), *rank_of = plan->candidates;
    rank_nodes(plan, network, types, rank_of);
    for (unsigned type = 0; type < LINK_TYPES; type++) {
        if (!(types >> type & 1))
            continue;
        csia_status status = index_links(plan, &network->types[type], type, rank_of, error);
        if (status != CSIA_OK)
            return status;
    }
    choose_start(plan);
    if (!motif_break_symmetry(motif, plan->start, plan->higher))
        return FAIL_MEMORY(error);
    for (uint32_t u = 0; u < motif->size; u++)
        for (uint32_t x = 0; x < motif->size; x++)
            plan->twins_above[u] += plan->higher[u] >> x & 1 && are_twins(motif, u, x);
    return CSIA_OK;
}

void isma_plan_free(struct isma_plan *plan)
{
    for (unsigned type = 0; type < LINK_TYPES; type++)
        csia_graph_free(plan->graphs[type]);
    free(plan->ranks);
}
