#include "mcs/kernel/quotas.h"

#include "mcs/kernel/rows.h"

enum { LARGEST_RING = 8, MOST_RINGS = 32, QUOTA_NODES = 20000 };

struct ranking {
    const struct board *board;
    bool in_b;
    int best, nodes_left;
};

/* Plain CSIA, picking from the side that holds the rings. */
static void rank(struct ranking *r, struct row *rows, int row_count, int size)
{
    r->best = most(r->best, size);
    struct row *room = rows + row_count;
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
            if (bound <= r->best || --r->nodes_left < 0)
                return;
            struct row *end = room;
            for (int i = 0; i < row_count; i++)
                end = split_row(r->board, &rows[i], r->in_b ? other : picked,
                                r->in_b ? picked : other, end);
            rank(r, room, (int)(end - room), size + 1);
        }
        *own ^= only(picked);
        if (!any(*own))
            *row = rows[--row_count];
    }
}

/* Returns whether the quota is known, and leaves out some member. */
static bool measure(const struct board *board, struct row *room, struct quota *quota)
{
    set a = quota->in_b ? board->a.all : quota->members;
    set b = quota->in_b ? quota->members : board->b.all;
    struct row *end = room;
    for (int label = 0; label < board->label_count; label++)
        end = keep_row(end, a & board->a.with_label[label], b & board->b.with_label[label],
                       (struct attachment){0});
    struct ranking r = {board, quota->in_b, 0, QUOTA_NODES};
    rank(&r, room, (int)(end - room), 0);
    quota->most = r.best;
    return r.nodes_left >= 0 && r.best < count(quota->members);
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
            for (int v = w; depth-- > 0; ring |= only(v))
                v = first(side->ring[v] & layers[depth]);
            return ring;
        }
    }
    return EMPTY;
}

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
            if (!covered && found < MOST_RINGS && any(rings[found] = smallest_ring(side, u, w)))
                found++;
        }
    }
    return found;
}

int find_quotas(const struct board *board, struct row *room, struct quota *quotas)
{
    int found = 0, tries = 0;
    for (int in_b = 0; in_b < 2; in_b++) {
        set rings[MOST_RINGS];
        int ring_count = find_rings(in_b ? &board->b : &board->a, rings);
        for (int i = 0; i < ring_count; i++) {
            for (int j = i; j < ring_count && tries < MOST_QUOTAS / 2 * (1 + in_b); j++) {
                if (!several(rings[i] & rings[j]))
                    continue;
                quotas[found] = (struct quota){rings[i] | rings[j], in_b, 0};
                found += measure(board, room, &quotas[found]);
                tries++;
            }
        }
    }
    return found;
}
