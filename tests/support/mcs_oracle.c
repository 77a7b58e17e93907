#include "support/mcs_oracle.h"

#include "support/random.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t edge_matrix[PLAIN_MAX][PLAIN_MAX];

static void join(struct plain_graph *g, uint32_t u, uint32_t w, uint32_t label)
{
    if (u != w)
        g->edge[u][w] = g->edge[w][u] = (uint8_t)label;
}

/* Low labels are the commonest, as carbon and single bonds are. */
static uint32_t skewed(uint64_t *seed, uint32_t count)
{
    return random_below(seed, random_below(seed, count) + 1);
}

void plain_random(uint64_t *seed, uint32_t n, uint32_t extra_edges, uint32_t vertex_labels,
                  uint32_t edge_labels, struct plain_graph *g)
{
    g->n = n;
    for (uint32_t u = 0; u < n; u++) {
        memset(g->edge[u], 0, n);
        g->leaves[u] = 0;
        g->label[u] = skewed(seed, vertex_labels);
        if (u && random_below(seed, 16))
            join(g, u, u - 1 - skewed(seed, u < 4 ? u : 4), 1 + skewed(seed, edge_labels));
    }
    for (uint32_t i = 0; n && i < extra_edges; i++) {
        uint32_t u = random_below(seed, n);
        join(g, u, (u + 1 + random_below(seed, 6)) % n, 1 + skewed(seed, edge_labels));
    }
}

void plain_mutate(uint64_t *seed, uint32_t changes, struct plain_graph *g)
{
    for (uint32_t i = 0; g->n && i < changes; i++) {
        uint32_t u = random_below(seed, g->n);
        if (random_below(seed, 2))
            g->label[u] = g->label[random_below(seed, g->n)];
        else
            join(g, u, (u + 1 + random_below(seed, 3)) % g->n, random_below(seed, 2));
    }
}

void plain_shuffle(uint64_t *seed, const struct plain_graph *from, struct plain_graph *to)
{
    uint32_t order[PLAIN_MAX];
    random_permutation(seed, order, from->n);
    to->n = from->n;
    for (uint32_t u = 0; u < from->n; u++) {
        to->label[u] = from->label[order[u]];
        to->leaves[u] = from->leaves[order[u]];
        for (uint32_t w = 0; w < from->n; w++)
            to->edge[u][w] = from->edge[order[u]][order[w]];
    }
}

/* Marks what `from` reaches without stepping straight to `avoid`. */
static void reach(const edge_matrix edge, uint32_t n, uint32_t from, uint32_t avoid, bool *seen)
{
    seen[from] = true;
    for (uint32_t w = 0; w < n; w++)
        if (edge[from][w] && w != avoid && !seen[w])
            reach(edge, n, w, GRAPH_NONE, seen);
}

static bool on_cycle(const edge_matrix edge, uint32_t n, uint32_t u, uint32_t w)
{
    if (!edge[u][w])
        return false;
    bool seen[PLAIN_MAX] = {false};
    reach(edge, n, u, w, seen);
    return seen[w];
}

static bool vertex_on_cycle(const edge_matrix edge, uint32_t n, uint32_t u)
{
    for (uint32_t w = 0; w < n; w++)
        if (on_cycle(edge, n, u, w))
            return true;
    return false;
}

void plain_label_cycles(struct plain_graph *g)
{
    const struct plain_graph *view = g;
    for (uint32_t u = 0; u < g->n; u++) {
        g->label[u] += vertex_on_cycle(view->edge, g->n, u) ? 100 : 0;
        for (uint32_t w = 0; w < u; w++)
            if (on_cycle(view->edge, g->n, u, w))
                join(g, u, w, g->edge[u][w] + 100U);
    }
}

void plain_print(const struct plain_graph *g)
{
    for (uint32_t u = 0; u < g->n; u++) {
        printf("%u: label %u, %u leaves, to", u, g->label[u], g->leaves[u]);
        for (uint32_t w = 0; w < g->n; w++)
            if (g->edge[u][w])
                printf(" %u(%u)", w, g->edge[u][w]);
        printf("\n");
    }
}

static csia_graph *build(const struct plain_graph *g)
{
    static uint32_t ends[PLAIN_MAX * PLAIN_MAX], labels[PLAIN_MAX * PLAIN_MAX / 2];
    size_t count = 0;
    for (uint32_t u = 0; u < g->n; u++) {
        for (uint32_t w = 0; w < u; w++) {
            ends[2 * count] = u;
            ends[2 * count + 1] = w;
            labels[count] = g->edge[u][w];
            count += g->edge[u][w] != 0;
        }
    }
    csia_graph *graph;
    assert_int_equal(csia_graph_new(g->n, g->label, count, ends, labels, 0, &graph, NULL), CSIA_OK);
    return graph;
}

void plain_pair_release(struct plain_pair *pair)
{
    for (int i = 0; i < 2; i++) {
        mcs_graph_free(pair->prepared[i]);
        csia_graph_free(pair->graphs[i]);
        pair->prepared[i] = NULL;
        pair->graphs[i] = NULL;
    }
}

void plain_pair_prepare(struct plain_pair *pair)
{
    plain_pair_release(pair);
    for (int i = 0; i < 2; i++) {
        const struct plain_graph *g = i ? &pair->b : &pair->a;
        pair->graphs[i] = build(g);
        pair->prepared[i] = mcs_graph_new(pair->graphs[i], g->leaves);
        assert_non_null(pair->prepared[i]);
    }
    pair->problem.a = pair->prepared[0];
    pair->problem.b = pair->prepared[1];
}

/* The edges of a that the last checked mapping matches. */
static struct plain_graph common;

static bool pairs_agree(const struct plain_pair *pair, const uint32_t *map)
{
    const struct mcs_tests *t = &pair->problem.tests;
    const struct plain_graph *a = &pair->a, *b = &pair->b;
    for (uint32_t u = 0; u < a->n; u++) {
        uint32_t v = map[u];
        memset(common.edge[u], 0, a->n);
        if (v == GRAPH_NONE)
            continue;
        if (v >= b->n ||
            !(t->vertices ? t->vertices(t->context, u, v) : a->label[u] == b->label[v]))
            return false;
        if (t->allows && !t->allows(t->context, map, u))
            return false;
        for (uint32_t w = 0; w < u; w++) {
            uint32_t x = map[w];
            if (x == GRAPH_NONE)
                continue;
            bool matched =
                a->edge[u][w] && b->edge[v][x] &&
                (t->edges ? t->edges(t->context, u, w, v, x) : a->edge[u][w] == b->edge[v][x]);
            if (x == v || (!pair->problem.by_edges && !matched && (a->edge[u][w] || b->edge[v][x])))
                return false;
            join(&common, u, w, matched);
        }
    }
    return true;
}

static bool cycles_are_complete(const struct plain_pair *pair, const uint32_t *map)
{
    const struct plain_graph *a = &pair->a, *view = &common;
    for (uint32_t u = 0; u < a->n; u++) {
        for (uint32_t w = 0; w < u; w++) {
            if (!common.edge[u][w] || !on_cycle(a->edge, a->n, u, w) ||
                on_cycle(view->edge, a->n, u, w))
                continue;
            if (!pair->problem.by_edges)
                return false;
            join(&common, u, w, 0);
        }
    }
    for (uint32_t u = 0; u < a->n; u++)
        if (map[u] != GRAPH_NONE && vertex_on_cycle(a->edge, a->n, u) &&
            !vertex_on_cycle(view->edge, a->n, u))
            return false;
    return true;
}

bool oracle_check(const struct plain_pair *pair, const uint32_t *map, uint32_t *size,
                  uint32_t *other)
{
    const struct mcs_problem *p = &pair->problem;
    const struct plain_graph *view = &common;
    for (uint32_t i = 0; i < p->pin_count; i++)
        if (map[p->pins[i][0]] != p->pins[i][1])
            return false;
    if (!pairs_agree(pair, map) || (p->complete_cycles && !cycles_are_complete(pair, map)))
        return false;

    uint32_t n = pair->a.n, vertices = 0, edges = 0, pieces = 0;
    bool seen[PLAIN_MAX] = {false};
    for (uint32_t root = 0; root < n; root++) {
        if (map[root] == GRAPH_NONE || seen[root])
            continue;
        uint32_t before = vertices;
        reach(view->edge, n, root, GRAPH_NONE, seen);
        vertices = edges = 0;
        for (uint32_t u = 0; u < n; u++) {
            if (!seen[u])
                continue;
            uint32_t mine = pair->a.leaves[u], theirs = pair->b.leaves[map[u]];
            vertices += 1 + (mine < theirs ? mine : theirs);
            edges += mine < theirs ? mine : theirs;
            for (uint32_t w = 0; w < u; w++)
                edges += common.edge[u][w];
        }
        if (vertices - before < p->min_fragment || (p->by_edges && vertices - before < 2))
            return false;
        pieces++;
    }
    uint32_t lost = p->tests.lost_leaves ? p->tests.lost_leaves(p->tests.context, map) : 0;
    *size = (p->by_edges ? edges : vertices) - lost;
    *other = (p->by_edges ? vertices : edges) - lost;
    return pieces <= 1 || p->disconnected;
}

void oracle_verify(const struct plain_pair *pair, const struct mcs_match *match)
{
    uint32_t size, other;
    assert_true(oracle_check(pair, match->map, &size, &other));
    assert_int_equal(match->vertices, pair->problem.by_edges ? other : size);
    assert_int_equal(match->edges, pair->problem.by_edges ? size : other);
    size_t arc = 0;
    for (uint32_t u = 0; u < pair->a.n; u++)
        for (uint32_t w = 0; w < pair->a.n; w++)
            if (pair->a.edge[u][w])
                assert_int_equal(match->arc_used[arc++] != 0, common.edge[u][w]);
}

static void try_mappings(const struct plain_pair *pair, struct plain_match *match, uint32_t u,
                         unsigned taken, struct plain_match *list, size_t *count)
{
    if (u == pair->a.n) {
        if (oracle_check(pair, match->map, &match->size, &match->other) && match->size > 0 &&
            match->size >= pair->problem.floor)
            list[(*count)++] = *match;
        return;
    }
    for (uint32_t v = 0; v < pair->b.n; v++) {
        match->map[u] = v;
        if (!(taken >> v & 1) &&
            (pair->problem.tests.vertices || pair->a.label[u] == pair->b.label[v]))
            try_mappings(pair, match, u + 1, taken | 1U << v, list, count);
    }
    match->map[u] = GRAPH_NONE;
    try_mappings(pair, match, u + 1, taken, list, count);
}

size_t oracle_all_matches(const struct plain_pair *pair, struct plain_match **matches)
{
    /* How many partial one-to-one mappings two sets of n have. */
    static const size_t most[ORACLE_MAX + 1] = {1, 2, 7, 34, 209, 1546, 13327, 130922, 1441729};
    uint32_t n = pair->a.n > pair->b.n ? pair->a.n : pair->b.n;
    assert_true(n <= ORACLE_MAX);
    *matches = malloc(most[n] * sizeof **matches);
    assert_non_null(*matches);
    struct plain_match match;
    memset(&match, 0xff, sizeof match);
    size_t count = 0;
    try_mappings(pair, &match, 0, 0, *matches, &count);
    return count;
}
