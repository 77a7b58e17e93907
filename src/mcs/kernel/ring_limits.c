#include "mcs/kernel/ring_limits.h"

#include "mcs/kernel/rows.h"

#include <assert.h>

enum {
    LARGEST_RING = 8,
    MOST_RINGS = 32,        /* of one graph; further ones get no limit */
    NODES_PER_LIMIT = 20000 /* a search that needs more gives no limit */
};

struct limit_search {
    const struct bit_graphs *graphs;
    bool in_b;
    int best, nodes_left;
};

/* Plain CSIA, picking from the side that holds the rings. A level writes after its `rows`. */
static void maximise(struct limit_search *r, struct row *rows, int row_count, int size)
{
    /* Few levels, of rows that share no vertex: far less than the stack holds. */
    assert(size <= 2 * LARGEST_RING && row_count <= 2 * LARGEST_RING);
    r->best = most(r->best, size);
    struct row *scratch = rows + row_count;
    for (;;) {
        int bound = size;
        for (int i = 0; i < row_count; i++)
            bound += least(count(rows[i].a), count(rows[i].b));
        if (bound <= r->best)
            return;
        struct row *row = &rows[shortest_row(rows, row_count)];
        set *own = r->in_b ? &row->b : &row->a;
        int picked = first(*own);
        FOR_EACH_BIT (other, r->in_b ? row->a : row->b) {
            if (bound <= r->best)
                return;
            r->nodes_left--;
            if (r->nodes_left < 0)
                return;
            struct row *end = scratch;
            for (int i = 0; i < row_count; i++)
                end = split_row(r->graphs, &rows[i], r->in_b ? other : picked,
                                r->in_b ? picked : other, end);
            maximise(r, scratch, (int)(end - scratch), size + 1);
        }
        *own ^= only(picked);
        if (!any(*own))
            *row = rows[--row_count];
    }
}

/* Fills in `most`. Returns whether the search finished, and some member has to be left out. */
static bool compute_limit(const struct bit_graphs *graphs, struct row *scratch,
                          struct ring_limit *limit)
{
    set a = limit->in_b ? graphs->a.all : limit->members;
    set b = limit->in_b ? limit->members : graphs->b.all;
    struct row *end = scratch;
    for (int label = 0; label < graphs->label_count; label++)
        end = keep_row(end, a & graphs->a.with_label[label], b & graphs->b.with_label[label],
                       (struct attachment){0});
    struct limit_search r = {graphs, limit->in_b, 0, NODES_PER_LIMIT};
    maximise(&r, scratch, (int)(end - scratch), 0);
    limit->most = r.best;
    return r.nodes_left >= 0 && r.best < count(limit->members);
}

/* A smallest ring through the edge from u to w; empty when there is no small one. */
static set smallest_ring(const struct side *side, int u, int w)
{
    set layers[LARGEST_RING] = {only(u), side->ring[u] & side->all & ~only(w)};
    set seen = layers[0] | layers[1];
    for (int depth = 2; depth < LARGEST_RING; depth++) {
        FOR_EACH_BIT (v, layers[depth - 1])
            layers[depth] |= side->ring[v] & side->all & ~seen;
        seen |= layers[depth];
        if (has(seen, w)) {
            set ring = only(w);
            for (int v = w, layer = depth - 1; layer >= 0; layer--) {
                v = first(side->ring[v] & layers[layer]);
                ring |= only(v);
            }
            return ring;
        }
    }
    return EMPTY;
}

/* Small rings, enough to cover the edges that lie on any. Returns how many. */
static int find_rings(const struct side *side, set *rings)
{
    int found = 0;
    set later = side->all;
    FOR_EACH_BIT (u, side->cyclic & side->all) {
        later ^= only(u);
        FOR_EACH_BIT (w, side->ring[u] & later) {
            bool covered = false;
            for (int i = 0; i < found; i++)
                covered |= has(rings[i], u) && has(rings[i], w);
            if (covered || found == MOST_RINGS)
                continue;
            set ring = smallest_ring(side, u, w);
            if (any(ring))
                rings[found++] = ring;
        }
    }
    return found;
}

int find_ring_limits(const struct bit_graphs *graphs, struct row *scratch,
                     struct ring_limit *limits)
{
    int found = 0, tries = 0;
    for (int in_b = 0; in_b < 2; in_b++) {
        set rings[MOST_RINGS];
        int ring_count = find_rings(in_b ? &graphs->b : &graphs->a, rings);
        /* Graph a may use half of the tries, and b the rest. */
        int most_tries = in_b ? MOST_RING_LIMITS : MOST_RING_LIMITS / 2;
        /* Two rings that share an edge, or with j = i a ring alone. */
        for (int i = 0; i < ring_count; i++) {
            for (int j = i; j < ring_count && tries < most_tries; j++) {
                if (!several(rings[i] & rings[j]))
                    continue;
                assert(found <= tries && tries < MOST_RING_LIMITS);
                limits[found] = (struct ring_limit){rings[i] | rings[j], in_b, 0};
                if (compute_limit(graphs, scratch, &limits[found]))
                    found++;
                tries++;
            }
        }
    }
    return found;
}
