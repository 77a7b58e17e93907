#include "mcs/kernel/survey.h"

struct piece survey_piece(const struct side *side, set live, struct survey *survey)
{
    uint8_t order[WIDTH], parent[WIDTH];
    struct piece piece = {0};
    set todo = only(first(live)), done = EMPTY, closers = EMPTY;
    int n = 0;
    /* Any neighbour that came earlier will do as a parent. */
    while (any(todo)) {
        int v = take_first(&todo);
        set earlier = side->usable[v] & done;
        done |= only(v);
        todo |= side->usable[v] & live & ~done;
        int closing = most(count(earlier) - 1, 0);
        piece.cycles += closing;
        closers |= only(v) & -(uint64_t)(closing > 0);
        survey->below[v] = survey->hanging[v] = only(v);
        parent[n] = (uint8_t)(n ? first(earlier) : v);
        order[n++] = (uint8_t)v;
    }
    for (int i = n - 1; i > 0; i--) {
        int v = order[i];
        uint64_t bridge = -(uint64_t)!has(side->ring[v], parent[i]);
        survey->below[parent[i]] |= survey->below[v];
        survey->hanging[parent[i]] |= survey->below[v] & bridge;
        survey->hanging[v] |= ~survey->below[v] & bridge;
    }
    survey->closers = (survey->closers & ~done) | closers;
    piece.vertices = done;
    piece.unmarked_cycles = piece.cycles - count(closers);
    return piece;
}
