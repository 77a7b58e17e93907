#include "mcs/kernel/reach.h"

#include <assert.h>

struct piece span_piece(const struct side *side, set live, struct spanning_forest *forest)
{
    vertex_index order[WIDTH], parent[WIDTH];
    struct piece piece = {0};
    set todo = only(first(live)), done = EMPTY, chord_ends = EMPTY;
    int n = 0;
    /* Any neighbour that came earlier will do as a parent. */
    while (any(todo)) {
        int v = take_first(&todo);
        set earlier = side->usable[v] & done;
        done |= only(v);
        todo |= side->usable[v] & live & ~done;
        int chords = most(count(earlier) - 1, 0);
        piece.cycles += chords;
        chord_ends |= only(v) & -(uint64_t)(chords > 0);
        forest->below[v] = forest->pendant[v] = only(v);
        assert(n < WIDTH); /* `done` admits a vertex once */
        parent[n] = (vertex_index)(n ? first(earlier) : v);
        order[n++] = (vertex_index)v;
    }
    for (int i = n - 1; i > 0; i--) {
        int v = order[i];
        uint64_t bridge = -(uint64_t)!has(side->ring[v], parent[i]);
        forest->below[parent[i]] |= forest->below[v];
        forest->pendant[parent[i]] |= forest->below[v] & bridge;
        forest->pendant[v] |= ~forest->below[v] & bridge;
    }
    forest->chord_ends = (forest->chord_ends & ~done) | chord_ends;
    piece.vertices = done;
    piece.unmarked_cycles = piece.cycles - count(chord_ends);
    return piece;
}
