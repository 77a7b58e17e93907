#include "compare/seed.h"

#include "base/buffer.h"
#include "base/digest.h"
#include "base/error.h"
#include "smarts/finder.h"

#include <stdlib.h>
#include <string.h>

#define MOST_PLACES 100000U
#define MOST_NODES 100000000U

struct seed {
    struct query *query;
};

csia_status seed_new(const char *smarts, struct seed **seed, csia_error *error)
{
    *seed = calloc(1, sizeof **seed);
    if (!*seed)
        return FAIL_MEMORY(error);
    csia_status status = query_from_smarts(smarts, MATCH_MONOMORPHISM, &(*seed)->query, error);
    if (status != CSIA_OK) {
        error_prefix(error, "--seed: ");
        free(*seed);
        *seed = NULL;
    }
    return status;
}

void seed_free(struct seed *seed)
{
    if (seed)
        query_free(seed->query);
    free(seed);
}

struct collector {
    const struct skeleton *skeleton;
    struct seeds *seeds;
    size_t capacity;
    bool out_of_memory;
};

static bool collect(void *context, const uint32_t *mapping)
{
    struct collector *collector = context;
    struct seeds *seeds = collector->seeds;
    const struct skeleton *skeleton = collector->skeleton;
    if (!array_reserve(&seeds->vertices, &collector->capacity, (seeds->count + 1) * seeds->width,
                       sizeof *seeds->vertices)) {
        collector->out_of_memory = true;
        return false;
    }
    uint32_t *row = seeds->vertices + seeds->count++ * seeds->width;
    for (uint32_t i = 0; i < seeds->width; i++)
        row[i] =
            mapping[i] < skeleton->molecule->atom_count ? skeleton->vertex[mapping[i]] : GRAPH_NONE;
    return seeds->count <= MOST_PLACES;
}

/* The same for all rows that cover the same vertices. */
static uint64_t cover_of(const uint32_t *row, uint32_t width)
{
    uint64_t cover = 0;
    for (uint32_t i = 0; i < width; i++)
        cover += digest_word(digest_word(0, row[i]), 0);
    return cover;
}

static int by_cover(const void *a, const void *b, void *context)
{
    const struct seeds *seeds = context;
    uint64_t x = cover_of(a, seeds->width), y = cover_of(b, seeds->width);
    return x != y ? (x > y) - (x < y) : memcmp(a, b, seeds->width * sizeof(uint32_t));
}

/* Rows that differed in their hydrogens alone are now equal. */
static void sort_and_drop_repeats(struct seeds *seeds)
{
    size_t size = seeds->width * sizeof *seeds->vertices, kept = 1;
    qsort_r(seeds->vertices, seeds->count, size, by_cover, seeds);
    for (size_t i = 1; i < seeds->count; i++)
        if (memcmp(seeds_row(seeds, i), seeds_row(seeds, kept - 1), size) != 0)
            memmove(seeds->vertices + kept++ * seeds->width, seeds_row(seeds, i), size);
    seeds->count = kept;
}

static csia_status find_places(struct collector *collector, struct budget budget, csia_error *error)
{
    struct finder *finder = finder_new(false);
    if (!finder)
        return FAIL_MEMORY(error);
    finder_load(finder, collector->skeleton->molecule);
    const struct find_request request = {.extent = MATCH_ALL,
                                         .budget = {budget.seconds, MOST_NODES, budget.cancel},
                                         .visit = collect,
                                         .context = collector};
    struct match_result found;
    csia_status status = finder_run(finder, collector->seeds->seed->query, &request, &found, error);
    finder_free(finder);
    if (collector->out_of_memory)
        return FAIL_MEMORY(error);
    if (status == CSIA_ERR_CANCELLED) {
        collector->seeds->incomplete = true;
        return CSIA_OK;
    }
    if (status == CSIA_OK && (found.nodes >= MOST_NODES || collector->seeds->count > MOST_PLACES))
        return FAIL(error, CSIA_ERR_RECORD,
                    "--seed has too many places to try (the limit is %u); make it more specific",
                    MOST_PLACES);
    collector->seeds->incomplete = status == CSIA_OK && !found.proven;
    return status;
}

csia_status seeds_find(const struct seed *seed, const struct skeleton *skeleton,
                       struct budget budget, struct seeds **seeds, csia_error *error)
{
    *seeds = malloc(sizeof **seeds);
    if (!*seeds)
        return FAIL_MEMORY(error);
    **seeds = (struct seeds){.seed = seed,
                             .graph = skeleton->graph,
                             .width = query_whole(seed->query)->atom_count,
                             .bond_count = query_whole(seed->query)->bond_count};
    struct collector collector = {.skeleton = skeleton, .seeds = *seeds};
    csia_status status = find_places(&collector, budget, error);
    if (status != CSIA_OK) {
        seeds_free(*seeds);
        *seeds = NULL;
    } else if ((*seeds)->count) {
        sort_and_drop_repeats(*seeds);
    }
    return status;
}

void seeds_free(struct seeds *seeds)
{
    if (seeds)
        free(seeds->vertices);
    free(seeds);
}

uint32_t seeds_arc(const struct seeds *seeds, size_t i, uint32_t bond)
{
    const struct query_bond *ends = &query_whole(seeds->seed->query)->bonds[bond];
    uint32_t u = seeds_row(seeds, i)[ends->a], v = seeds_row(seeds, i)[ends->b];
    return u == GRAPH_NONE || v == GRAPH_NONE ? GRAPH_NONE
                                              : graph_find_arc(&seeds->graph->out, u, v);
}

static bool seeds_agree(const struct seeds *a, size_t i, const struct seeds *b, size_t j)
{
    const uint32_t *mine = seeds_row(a, i), *theirs = seeds_row(b, j);
    bool any = false;
    for (uint32_t k = 0; k < a->width; k++) {
        if (mine[k] == GRAPH_NONE && theirs[k] == GRAPH_NONE)
            continue;
        if (mine[k] == GRAPH_NONE || theirs[k] == GRAPH_NONE ||
            a->graph->label[mine[k]] != b->graph->label[theirs[k]])
            return false;
        any = true;
    }
    for (uint32_t k = 0; k < a->bond_count; k++) {
        uint32_t arc = seeds_arc(a, i, k);
        if (arc != GRAPH_NONE &&
            a->graph->out.label[arc] != b->graph->out.label[seeds_arc(b, j, k)])
            return false;
    }
    return any;
}

static bool is_laid_on(const uint32_t *mine, const uint32_t *theirs, uint32_t width,
                       const uint32_t *map)
{
    for (uint32_t k = 0; k < width; k++)
        if (mine[k] != GRAPH_NONE &&
            (map[mine[k]] == GRAPH_NONE || (theirs && map[mine[k]] != theirs[k])))
            return false;
    return true;
}

bool seeds_are_matched(const struct seeds *a, const struct seeds *b, const uint32_t *map)
{
    for (size_t i = 0; i < a->count; i++) {
        if (!is_laid_on(seeds_row(a, i), NULL, a->width, map))
            continue;
        for (size_t j = 0; j < b->count; j++)
            if (is_laid_on(seeds_row(a, i), seeds_row(b, j), a->width, map) &&
                seeds_agree(a, i, b, j))
                return true;
    }
    return false;
}

/* Whether laying place `earlier` on place `other` pairs what laying i on j does. */
static bool pairs_the_same(const struct seeds *a, size_t i, size_t earlier, const struct seeds *b,
                           size_t j, size_t other)
{
    for (uint32_t k = 0; k < a->width; k++) {
        uint32_t at = 0;
        while (at < a->width && seeds_row(a, i)[at] != seeds_row(a, earlier)[k])
            at++;
        if (at == a->width || seeds_row(b, j)[at] != seeds_row(b, other)[k])
            return false;
    }
    return seeds_agree(a, earlier, b, other);
}

static bool same_cover(const struct seeds *seeds, size_t i, size_t j)
{
    return cover_of(seeds_row(seeds, i), seeds->width) ==
           cover_of(seeds_row(seeds, j), seeds->width);
}

/* A symmetric pattern lies on the same vertices in several ways. When the first way in a gives
 * these pairs too, they have been tried. */
static bool was_tried(const struct seeds *a, size_t i, const struct seeds *b, size_t j)
{
    size_t first = i, other = j;
    while (first > 0 && same_cover(a, first - 1, i))
        first--;
    if (first == i)
        return false;
    while (other > 0 && same_cover(b, other - 1, j))
        other--;
    for (; other < b->count && same_cover(b, other, j); other++)
        if (pairs_the_same(a, i, first, b, j, other))
            return true;
    return false;
}

uint32_t seeds_pin(const struct seeds *a, size_t i, const struct seeds *b, size_t j,
                   uint32_t (*pins)[2], uint32_t fixed)
{
    if (!seeds_agree(a, i, b, j) || was_tried(a, i, b, j))
        return 0;
    uint32_t count = fixed;
    for (uint32_t k = 0; k < a->width; k++) {
        uint32_t u = seeds_row(a, i)[k], v = seeds_row(b, j)[k], at = 0;
        while (at < fixed && pins[at][0] != u && pins[at][1] != v)
            at++;
        if (at < fixed && (pins[at][0] != u || pins[at][1] != v))
            return 0;
        if (at == fixed && u != GRAPH_NONE) {
            pins[count][0] = u;
            pins[count++][1] = v;
        }
    }
    return count;
}
