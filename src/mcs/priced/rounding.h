/* The Lagrangian heuristics, which repair the best overlapping mapping into a match, and then make
 * so many moves of the local search from it. They do nothing while matches are being listed, since
 * the search would meet those again. */
#ifndef MCS_PRICED_ROUNDING_H
#define MCS_PRICED_ROUNDING_H

#include "mcs/priced/state.h"

/* After bound_node(): keeps the pairs that fit together, and fills up greedily. */
void round_to_match(struct priced_state *state, int moves);

/* After bound_node(): maps the largest pieces that fit together, solves the relaxation for the rest
 * with so many steps, and repeats. It leaves the node as it was, but not the relaxation. */
void dive_to_match(struct priced_state *state, int steps, int moves);

/* Makes the moves from the search's best match instead. */
void improve_best_match(struct priced_state *state, int moves);

#endif
