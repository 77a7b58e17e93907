#include "mcs/kernel/constraints.h"

#include <string.h>

/* A breadth-first tree of one ring system, with a bit for each of its chords. The bits of an edge
 * are those of the chords whose cycles pass it. Two edges have the same bits just when every cycle
 * through one passes the other. */
struct cycle_space {
    vertex_index order[WIDTH], parent[WIDTH];
    uint64_t bits[WIDTH]; /* of the edge to the parent */
    vertex_index chords[64][2];
    int count, chord_count;
};

/* Returns the system's vertices. With more than 64 chords the bits mean nothing. */
static set span_ring_system(const struct bit_graphs *graphs, int root, struct cycle_space *space)
{
    set met = only(root), done = EMPTY;
    space->order[0] = space->parent[root] = (vertex_index)root;
    space->count = 1;
    space->chord_count = 0;
    for (int i = 0; i < space->count; i++) {
        int u = space->order[i];
        space->bits[u] = 0;
        FOR_EACH_BIT (w, graphs->closing[u] & ~met) {
            space->parent[w] = (vertex_index)u;
            space->order[space->count++] = (vertex_index)w;
        }
        FOR_EACH_BIT (w, graphs->closing[u] & done & ~only(space->parent[u])) {
            int chord = space->chord_count++ % 64;
            space->chords[chord][0] = (vertex_index)u;
            space->chords[chord][1] = (vertex_index)w;
            space->bits[u] ^= UINT64_C(1) << chord;
            space->bits[w] ^= UINT64_C(1) << chord;
        }
        met |= graphs->closing[u];
        done |= only(u);
    }
    for (int i = space->count - 1; i > 0; i--)
        space->bits[space->parent[space->order[i]]] ^= space->bits[space->order[i]];
    return met;
}

static set ends_of_edges(const struct cycle_space *space, uint64_t bits)
{
    set ends = EMPTY;
    for (int i = 1; i < space->count; i++)
        if (space->bits[space->order[i]] == bits)
            ends |= only(space->order[i]) | only(space->parent[space->order[i]]);
    if (!(bits & (bits - 1))) {
        const vertex_index *chord = space->chords[__builtin_ctzll(bits)];
        ends |= only(chord[0]) | only(chord[1]);
    }
    return ends;
}

static void mark_shared_cycles(struct bit_graphs *graphs)
{
    struct cycle_space space;
    graphs->two_closing = EMPTY;
    for (set left = graphs->must_close; any(left);) {
        left &= ~span_ring_system(graphs, first(left), &space);
        for (int i = 0; i < space.count && space.chord_count <= 64; i++) {
            int u = space.order[i];
            uint64_t bits = space.bits[i ? u : space.order[1]];
            if (!bits || count(graphs->closing[u]) != 2 || has(graphs->two_closing, u))
                continue;
            set ends = ends_of_edges(&space, bits);
            FOR_EACH_BIT (w, ends) {
                if (count(graphs->closing[w]) == 2) {
                    graphs->two_closing |= only(w);
                    graphs->on_every_cycle[w] = ends;
                }
            }
        }
    }
}

void mark_closing_edges(struct bit_graphs *graphs, uint32_t cycle_bit)
{
    const struct mcs_graph *a = graphs->a.source;
    const struct adjacency *arcs = &a->graph->out;
    graphs->must_close = EMPTY;
    memcpy(graphs->closing, graphs->a.ring, (size_t)graphs->a.n * sizeof(set));
    for (uint32_t arc = 0; cycle_bit && arc < 2 * a->graph->edge_count; arc++)
        if (!(arcs->label[arc] & cycle_bit))
            graphs->closing[a->origin[arc]] &= ~only((int)arcs->vertex[arc]);
    for (int u = 0; u < graphs->a.n; u++)
        if (any(graphs->closing[u]))
            graphs->must_close |= only(u);
    mark_shared_cycles(graphs);
}
