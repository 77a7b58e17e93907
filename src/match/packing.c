#include "match/packing.h"

#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

enum {
    FAILURE_WORDS = 1 << 22, /* 32 MB, at which the table of failures stops growing */
    SORTED_CHOICES = 64      /* more placements on one vertex are tried as they come */
};

/* Components with the same placements are interchangeable, and share the kind of the first. */
struct component {
    uint32_t depth, size, kind;
    size_t first, count; /* its rows */
};

struct placement {
    const uint64_t *vertices;
    uint32_t kind;
};

/* A state is a row of the free vertices, then a word for each kind: how many are still to place. */
struct packing {
    struct match_search *search;
    size_t words, state_words;
    struct component *components;
    uint32_t component_count, kind_count;
    uint32_t *sizes; /* by kind */
    uint64_t *rows;  /* the vertices of each placement */
    size_t row_count, row_capacity;
    struct placement *placements;
    size_t placement_count;
    uint32_t *order;    /* the target's vertices, as they are decided */
    uint64_t *states;   /* one for each level of the search */
    uint64_t *covered;  /* scratch: a row for each kind */
    uint64_t *failures; /* a hash table of states, in which a new one replaces an old one */
    size_t failure_slots, failure_count;
};

static void *allocate(struct match_search *search, size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory)
        search->status = CSIA_ERR_MEMORY;
    return memory;
}

struct packing *packing_new(struct match_search *search)
{
    struct packing *p = allocate(search, 1, sizeof *p);
    if (!p)
        return NULL;
    *p = (struct packing){.search = search, .words = search->row_words};
    p->components = allocate(search, search->plan->component_count, sizeof *p->components);
    p->sizes = allocate(search, search->plan->component_count, sizeof *p->sizes);
    if (p->components && p->sizes)
        return p;
    packing_free(p);
    return NULL;
}

void packing_free(struct packing *packing)
{
    if (!packing)
        return;
    free(packing->components);
    free(packing->sizes);
    free(packing->rows);
    free(packing->placements);
    free(packing->order);
    free(packing->states);
    free(packing->covered);
    free(packing->failures);
    free(packing);
}

bool packing_add(struct packing *packing, uint32_t first, uint32_t last)
{
    struct match_search *s = packing->search;
    size_t words = packing->words;
    uint32_t *count = &packing->component_count;
    if (packing->row_count == PACKING_MAX_PLACEMENTS ||
        !search_reserve(s, &packing->rows, &packing->row_capacity, (packing->row_count + 1) * words,
                        sizeof *packing->rows))
        return false;
    if (!*count || packing->components[*count - 1].depth != first)
        packing->components[(*count)++] = (struct component){
            .depth = first, .size = last - first + 1, .first = packing->row_count};
    packing->components[*count - 1].count++;
    uint64_t *row = memset(packing->rows + packing->row_count++ * words, 0, words * sizeof *row);
    for (uint32_t depth = first; depth <= last; depth++)
        row_add(row, s->matcher->mapping[s->plan->steps[depth].vertex]);
    return true;
}

static int by_row(const void *a, const void *b, void *bytes)
{
    return memcmp(a, b, *(const size_t *)bytes);
}

/* Drops the component's repeated rows, and lists the others unless an earlier one has the same. */
static void sort_into_kind(struct packing *p, struct component *component)
{
    size_t words = p->words, bytes = words * sizeof *p->rows, kept = 1;
    uint64_t *rows = p->rows + component->first * words;
    qsort_r(rows, component->count, bytes, by_row, &bytes);
    for (size_t i = 1; i < component->count; i++)
        if (memcmp(rows + i * words, rows + (kept - 1) * words, bytes) != 0)
            memmove(rows + kept++ * words, rows + i * words, bytes);
    component->count = kept;
    for (const struct component *other = p->components; other < component; other++) {
        if (other->count == kept &&
            memcmp(p->rows + other->first * words, rows, kept * bytes) == 0) {
            component->kind = other->kind;
            return;
        }
    }
    component->kind = p->kind_count++;
    p->sizes[component->kind] = component->size;
    for (size_t i = 0; i < kept; i++)
        p->placements[p->placement_count++] = (struct placement){rows + i * words, component->kind};
}

struct tree_vertex {
    uint32_t parent, next_arc, size;
    uint32_t heaviest;  /* the child with the most descendants */
    uint32_t next_free; /* the next place in the order for the subtree of another child */
};

/* Grows a depth-first tree along the arcs within placements, and appends it to `preorder`. */
static uint32_t grow_tree(const struct packing *p, const uint64_t *together, struct tree_vertex *at,
                          uint32_t root, uint32_t *preorder, uint32_t count)
{
    const struct adjacency *arcs = &p->search->target->out;
    at[root] = (struct tree_vertex){GRAPH_NONE, arcs->first[root], 1, GRAPH_NONE, count};
    preorder[count++] = root;
    for (uint32_t v = root;;) {
        if (at[v].next_arc < arcs->first[v + 1]) {
            uint32_t w = arcs->vertex[at[v].next_arc++];
            if (!at[w].size && row_has(together + v * p->words, w)) {
                at[w] = (struct tree_vertex){v, arcs->first[w], 1, GRAPH_NONE, 0};
                v = preorder[count++] = w;
            }
        } else if (v == root) {
            return count;
        } else {
            struct tree_vertex *parent = &at[at[v].parent];
            parent->size += at[v].size;
            if (parent->heaviest == GRAPH_NONE || at[v].size > at[parent->heaviest].size)
                parent->heaviest = v;
            v = at[v].parent;
        }
    }
}

/* Children go before their parent, the largest subtree first. Then at most log n finished subtrees
 * wait for their parents, and only their placements reach into what is undecided. */
static bool order_vertices(struct packing *p)
{
    uint32_t vertices = p->search->target->vertex_count, count = 0;
    size_t words = p->words;
    uint64_t *together = allocate(p->search, vertices * words, sizeof *together);
    struct tree_vertex *at = allocate(p->search, vertices, sizeof *at);
    uint32_t *preorder = p->order + vertices;
    for (size_t i = 0; together && i < p->row_count; i++) {
        const uint64_t *row = p->rows + i * words;
        for (uint32_t v = 0; (v = row_next(row, words, v)) != GRAPH_NONE; v++)
            for (size_t word = 0; word < words; word++)
                together[v * words + word] |= row[word];
    }
    for (uint32_t v = 0; together && at && v < vertices; v++)
        if (!at[v].size)
            count = grow_tree(p, together, at, v, preorder, count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t v = preorder[i], start = at[v].next_free;
        struct tree_vertex *parent = at[v].parent == GRAPH_NONE ? NULL : &at[at[v].parent];
        if (parent && parent->heaviest != v) {
            start = parent->next_free;
            parent->next_free += at[v].size;
        }
        p->order[start + at[v].size - 1] = v;
        if (at[v].heaviest != GRAPH_NONE) {
            at[at[v].heaviest].next_free = start;
            at[v].next_free = start + at[at[v].heaviest].size;
        }
    }
    free(together);
    free(at);
    return count;
}

bool packing_prepare(struct packing *packing)
{
    struct match_search *s = packing->search;
    size_t vertices = s->target->vertex_count;
    assert(packing->component_count == s->plan->component_count);
    packing->placements = allocate(s, packing->row_count, sizeof *packing->placements);
    if (!packing->placements)
        return false;
    for (uint32_t i = 0; i < packing->component_count; i++)
        sort_into_kind(packing, &packing->components[i]);
    packing->state_words = packing->words + packing->kind_count;
    packing->order = allocate(s, 2 * vertices, sizeof *packing->order);
    packing->states = allocate(s, (vertices + 1) * packing->state_words, sizeof *packing->states);
    packing->covered = allocate(s, packing->kind_count * packing->words, sizeof *packing->covered);
    return !search_ended(s) && order_vertices(packing);
}

static uint64_t *failure_slot(const struct packing *p, const uint64_t *state)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < p->state_words; i++)
        hash = (hash ^ hash >> 32 ^ state[i]) * 0x9e3779b97f4a7c15U;
    return p->failures + (hash >> 32) % p->failure_slots * p->state_words;
}

/* An empty slot is a state with nothing left to place, which is never looked up. */
static bool has_failed(const struct packing *p, const uint64_t *state)
{
    return p->failures &&
           memcmp(failure_slot(p, state), state, p->state_words * sizeof *state) == 0;
}

static void note_failure(struct packing *p, const uint64_t *state)
{
    size_t words = p->state_words, slots = p->failure_slots;
    if (4 * p->failure_count++ >= slots && 4 * slots * words <= FAILURE_WORDS) {
        uint64_t *old = p->failures;
        p->failure_slots = slots ? 4 * slots : 256;
        p->failures = allocate(p->search, p->failure_slots * words, sizeof *state);
        for (size_t i = 0; p->failures && i < slots; i++)
            if (row_next(old + i * words, p->words, 0) != GRAPH_NONE)
                memcpy(failure_slot(p, old + i * words), old + i * words, words * sizeof *state);
        free(old);
    }
    if (p->failures)
        memcpy(failure_slot(p, state), state, words * sizeof *state);
}

static void swap(struct placement *a, struct placement *b)
{
    struct placement kept = *a;
    *a = *b;
    *b = kept;
}

/* Moves to the front those of the first `count` placements that the state allows, and returns how
 * many they are. Leaves what they cover in `covered`. */
static size_t keep_possible(struct packing *p, const uint64_t *state, size_t count)
{
    size_t words = p->words, kept = 0;
    memset(p->covered, 0, p->kind_count * words * sizeof *p->covered);
    for (size_t i = 0; i < count; i++) {
        struct placement *placement = &p->placements[i];
        uint64_t blocked = !state[words + placement->kind];
        for (size_t word = 0; word < words; word++)
            blocked |= placement->vertices[word] & ~state[word];
        if (blocked)
            continue;
        for (size_t word = 0; word < words; word++)
            p->covered[placement->kind * words + word] |= placement->vertices[word];
        swap(placement, &p->placements[kept++]);
    }
    return kept;
}

static uint64_t count_members(const uint64_t *row, size_t words)
{
    uint64_t count = 0;
    for (size_t word = 0; word < words; word++)
        count += (uint64_t)__builtin_popcountll(row[word]);
    return count;
}

/* Narrows the free vertices to those covered. False when they are too few for a kind, or for all.
 */
static bool covers_enough(const struct packing *p, uint64_t *state)
{
    size_t words = p->words;
    uint64_t total = 0;
    memset(state, 0, words * sizeof *state);
    for (uint32_t kind = 0; kind < p->kind_count; kind++) {
        const uint64_t *row = p->covered + kind * words;
        uint64_t needed = state[words + kind] * p->sizes[kind];
        if (needed && count_members(row, words) < needed)
            return false;
        total += needed;
        for (size_t word = 0; word < words; word++)
            state[word] |= row[word];
    }
    return count_members(state, words) >= total;
}

/* In an induced copy, a vertex keeps the other components off its neighbours too. */
static void take_vertex(const struct match_search *s, uint64_t *state, uint32_t v)
{
    row_remove(state, v);
    for (int side = 0; s->plan->kind == MATCH_INDUCED && side <= s->target->directed; side++) {
        const struct adjacency *arcs = side ? &s->target->in : &s->target->out;
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++)
            row_remove(state, arcs->vertex[arc]);
    }
}

/* Whether `left` more components fit, by the first `count` placements. The vertices before `place`
 * in the order are decided, and each level decides one more. */
static bool pack(struct packing *p, uint64_t *state, uint32_t left, size_t count, uint32_t place)
{
    struct match_search *s = p->search;
    size_t words = p->words, bytes = p->state_words * sizeof *state;
    if (!left)
        return true;
    if (search_ended(s) || !search_take_node(s) || !search_spend(s, count))
        return false;
    count = keep_possible(p, state, count);
    if (!covers_enough(p, state) || has_failed(p, state))
        return false;
    while (!row_has(state, p->order[place]))
        place++;
    assert(place < s->target->vertex_count);
    uint32_t v = p->order[place];
    size_t others = 0;
    for (size_t i = 0; i < count; i++)
        if (!row_has(p->placements[i].vertices, v))
            swap(&p->placements[i], &p->placements[others++]);
    uint64_t *next = state + p->state_words;
    for (size_t i = others; i < count; i++) {
        /* The largest first, as the small ones fit into more gaps. */
        for (size_t j = i + 1; j < count && count - i < SORTED_CHOICES; j++)
            if (p->sizes[p->placements[j].kind] > p->sizes[p->placements[i].kind])
                swap(&p->placements[i], &p->placements[j]);
        const uint64_t *row = p->placements[i].vertices;
        memcpy(next, state, bytes);
        next[words + p->placements[i].kind]--;
        for (uint32_t w = 0; (w = row_next(row, words, w)) != GRAPH_NONE; w++)
            take_vertex(s, next, w);
        if (pack(p, next, left - 1, others, place + 1))
            return true;
    }
    row_remove(memcpy(next, state, bytes), v);
    if (pack(p, next, left, others, place + 1))
        return true;
    note_failure(p, state);
    return false;
}

bool packing_fits(struct packing *packing, uint32_t depth)
{
    const struct match_search *s = packing->search;
    uint64_t *state = packing->states;
    uint32_t left = 0;
    memset(state, 0xff, packing->words * sizeof *state);
    memset(state + packing->words, 0, packing->kind_count * sizeof *state);
    for (uint32_t placed = 0; placed < depth; placed++)
        take_vertex(s, state, s->matcher->mapping[s->plan->steps[placed].vertex]);
    for (uint32_t i = 0; i < packing->component_count; i++) {
        bool waits = packing->components[i].depth >= depth;
        state[packing->words + packing->components[i].kind] += waits;
        left += waits;
    }
    return pack(packing, state, left, packing->placement_count, 0);
}
