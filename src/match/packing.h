/* Whether the components of a pattern fit side by side: a set-packing problem over the vertex sets
 * that each can take by itself. The search decides the target's vertices one by one along a
 * spanning tree, and remembers the states that failed. On a target that is nearly a tree, as a
 * molecule is, there are few states, however many ways the components can be arranged. */
#ifndef MATCH_PACKING_H
#define MATCH_PACKING_H

#include "match/search.h"

/* Beyond these the test is left out. */
enum { PACKING_MAX_VERTICES = 2048, PACKING_MAX_PLACEMENTS = 1 << 15 };

struct packing;

/* NULL after recording a failure in the search. */
struct packing *packing_new(struct match_search *search);
void packing_free(struct packing *packing);

/* Takes the matcher's mapping of the steps from `first` to `last`, which are one component. The
 * components come in order. False when there are too many, or the search must end. */
bool packing_add(struct packing *packing, uint32_t first, uint32_t last);
/* Called once every component has a placement. False when the search must end. */
bool packing_prepare(struct packing *packing);

/* False when the components from the step at `depth` on cannot all be placed beside the used
 * vertices, or when the search must end. */
bool packing_fits(struct packing *packing, uint32_t depth);

#endif
