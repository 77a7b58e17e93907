/* Local search, which finds good matches early. They raise what the search asks for, and one is the
 * answer when the budget ends. Every match is verified before it is kept.
 *
 * A move of the local search puts a vertex on a partner with a like environment, and grows a piece
 * from there that displaces what is in its way. It then fills the gaps greedily, and is taken back
 * if the match has become worse. */
#ifndef MCS_PRICED_LOCAL_SEARCH_H
#define MCS_PRICED_LOCAL_SEARCH_H

#include "mcs/priced/matching.h"

enum { RADII = 4 };

struct local_search {
    struct mcs_search *search;
    struct matching matching;
    uint32_t *environments[2][RADII]; /* of each vertex, within 1, 2, ... edges */
    bool has_environments;
    int *queue;
    uint64_t random; /* all that follows depends on this and on the matching alone */
};

void local_search_cut(struct local_search *h, struct mcs_search *s, const struct matrix *allowed,
                      struct cutter *c);

static inline int draw_below(uint64_t *random, int limit)
{
    *random = *random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (int)((*random >> 32) * (uint32_t)limit >> 32);
}

/* Starts from the pairs that `m` has settled. The caller may add more, and then fills up. */
void local_search_start(struct local_search *h, const struct matrix *m);

/* Adds pairs greedily, takes out what breaks a rule, and offers the result. */
void local_search_fill(struct local_search *h);

/* Both, with the search's best match in between, if there is one. */
void local_search_start_from_best(struct local_search *h);

/* Makes so many moves, or fewer once the search's best match is as good as `ceiling`. New pieces
 * start at entries of `m`. */
void local_search_improve(struct local_search *h, const struct matrix *m, int moves,
                          struct score ceiling);

#endif
