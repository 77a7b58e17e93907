#include "mcs/kernel/survey.h"

struct piece survey_piece(const struct side *side, set live, struct survey *survey)
{
    uint8_t order[WIDTH], parent[WIDTH];
    struct piece piece = {.centre = first(live)};
    set seen = only(piece.centre), done = EMPTY, closers = EMPTY;
    int n = 0;
    order[n++] = (uint8_t)piece.centre;
    for (int i = 0; i < n; i++) {
        int v = order[i], closing = most(count(side->usable[v] & done) - 1, 0);
        piece.cycles += closing;
        closers |= closing ? only(v) : EMPTY;
        done |= only(v);
        survey->below[v] = survey->hanging[v] = only(v);
        set fresh = side->usable[v] & live & ~seen;
        seen |= fresh;
        FOR_EACH_BIT (w, fresh) {
            parent[n] = (uint8_t)v;
            order[n++] = (uint8_t)w;
        }
    }
    int smallest = n;
    for (int i = n - 1; i > 0; i--) {
        int v = order[i], size = count(survey->below[v]);
        bool bridge = !has(side->ring[v], parent[i]), better = 2 * size > n && size < smallest;
        survey->below[parent[i]] |= survey->below[v];
        survey->hanging[parent[i]] |= bridge ? survey->below[v] : EMPTY;
        survey->hanging[v] |= bridge ? ~survey->below[v] : EMPTY;
        piece.centre = better ? v : piece.centre;
        smallest = better ? size : smallest;
    }
    survey->closers = (survey->closers & ~seen) | closers;
    piece.vertices = seen;
    piece.unmarked_cycles = piece.cycles - count(closers);
    return piece;
}
