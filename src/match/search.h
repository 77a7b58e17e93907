/* The state of one search, which the algorithms share. */
#ifndef MATCH_SEARCH_H
#define MATCH_SEARCH_H

#include "match/plan.h"
#include "match/vertex_sets.h"

#include <assert.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* About how many arcs a search reads between two looks at the clock. */
enum { WORK_BETWEEN_CHECKS = 1 << 14 };

/* The candidates of a step that are still to be tried: arcs of the parent's image, or vertices. */
struct frame {
    uint32_t at, end;
};

struct matcher {
    uint32_t *mapping; /* by pattern vertex, and one more */
    struct frame *frames;
    bool *used;        /* by target vertex; all false between searches */
    uint64_t *words;   /* the domains, or the tables of the path method */
    uint32_t *scratch; /* for one function at a time */
    size_t mapping_capacity, frame_capacity, used_capacity, word_capacity, scratch_capacity;
    struct vertex_sets seen;
    struct packing *packing; /* NULL unless a search's components have proved hard to place */
    uint64_t give_up_at; /* the nodes at which RI, if it has no match, turns to its next stage */
};

struct match_search {
    struct matcher *matcher;
    const struct match_plan *plan;
    const csia_graph *target;
    const struct match_request *request;

    const uint64_t *domains; /* a row of target vertices per step, or NULL */
    size_t row_words;
    bool break_symmetry;
    bool count_only; /* nothing looks at complete mappings */

    uint64_t found, wanted; /* before they are multiplied by the symmetries */
    uint64_t nodes, node_limit;
    int64_t work_left; /* work left until the next look at the clock */
    double deadline;   /* 0 until the first look */
    bool spent;        /* the budget ran out */
    csia_status status;
};

/* Takes the complete mapping in the matcher. False when the search should end. */
bool search_report(struct match_search *search);

/* Looks at the clock and renews `work_left`. False when the search must end. */
bool search_poll_budget(struct match_search *search);

/* Grows an array as array_reserve() does, and records a failure in the search. */
bool search_reserve(struct match_search *search, void *array, size_t *capacity, size_t count,
                    size_t size);

void search_ri(struct match_search *search);

/* Needs the domains. Hands over to search_ri() when the target is too large and sparse. */
void search_paths(struct match_search *search);

/* Fills in the domains of RI-Ds, or with `neighbour_labels` of RI-DsPm. False when there can be
 * no match, or the search must end. */
bool search_domains(struct match_search *search, bool neighbour_labels);

/* False when the steps from `depth` on cannot all have unused vertices of their own, or when the
 * search must end. */
bool search_has_enough_vertices(struct match_search *search, uint32_t depth);

/* What keeps a table in proportion to the target: 32 MB, and 32 bytes for each arc. */
static inline uint64_t words_allowed(const csia_graph *target)
{
    return (1 << 22) + 4 * (uint64_t)count_arcs(target);
}

static inline bool row_has(const uint64_t *row, uint32_t v)
{
    return row[v / 64] >> v % 64 & 1;
}

static inline void row_add(uint64_t *row, uint32_t v)
{
    row[v / 64] |= UINT64_C(1) << v % 64;
}

static inline void row_remove(uint64_t *row, uint32_t v)
{
    row[v / 64] &= ~(UINT64_C(1) << v % 64);
}

static inline uint32_t lowest_member(size_t word, uint64_t bits)
{
    return (uint32_t)word * 64 + (uint32_t)__builtin_ctzll(bits);
}

static inline void row_flip(uint64_t *row, uint32_t v)
{
    row[v / 64] ^= UINT64_C(1) << v % 64;
}

/* The first member from v on, or GRAPH_NONE. */
static inline uint32_t row_next(const uint64_t *row, size_t words, uint32_t v)
{
    uint64_t mask = UINT64_MAX << v % 64;
    for (size_t word = v / 64; word < words; word++, mask = UINT64_MAX)
        if (row[word] & mask)
            return lowest_member(word, row[word] & mask);
    return GRAPH_NONE;
}

static inline bool search_spend(struct match_search *search, uint64_t work)
{
    search->work_left -= (int64_t)work;
    return search->work_left > 0 || search_poll_budget(search);
}

static inline bool search_take_node(struct match_search *search)
{
    if (search->nodes == search->node_limit) {
        search->spent = true;
        return false;
    }
    assert(search->nodes < search->node_limit);
    search->nodes++;
    return true;
}

static inline bool search_ended(const struct match_search *search)
{
    return search->spent || search->status != CSIA_OK;
}

static inline bool edge_fits(bool edge_sets, uint32_t wanted, uint32_t label)
{
    return edge_sets ? wanted >> (label & 31) & 1 : wanted == label;
}

static inline bool passes_test(const struct match_search *search, const struct step *step,
                               uint32_t v)
{
    return !step->test || search->request->test(search->request->context, step->test, v);
}

/* Asked once the step's image is in the mapping. */
static inline bool is_accepted(const struct match_search *search, const struct step *step)
{
    const struct match_request *request = search->request;
    return !step->inspected || !request->accept ||
           request->accept(request->context, search->matcher->mapping);
}

static inline bool degree_fits(enum match_kind kind, uint32_t wanted, uint32_t degree)
{
    return kind == MATCH_EXACT ? degree == wanted : degree >= wanted;
}

static inline bool label_fits(const struct match_search *search, const struct step *step,
                              uint32_t v)
{
    const uint64_t *const *given = search->request->domains;
    return given ? row_has(given[step->vertex], v)
                 : (search->target->label[v] & step->mask) == step->label;
}

/* Label, degrees and test. */
static inline bool vertex_fits(const struct match_search *search, const struct step *step,
                               uint32_t v)
{
    const csia_graph *target = search->target;
    enum match_kind kind = search->plan->kind;
    return label_fits(search, step, v) &&
           degree_fits(kind, step->out_degree, graph_degree(&target->out, v)) &&
           (!target->directed ||
            degree_fits(kind, step->in_degree, graph_degree(&target->in, v))) &&
           passes_test(search, step, v);
}

#endif
