/* The search for the core of a set.
 *
 * A core that leaves out at most k molecules is part of one of the k + 1 smallest. Each of these in
 * turn is the reference, and the larger ones are its targets. A branch and bound grows a part of
 * the reference by one atom, bond or hydrogen at a time, first with it and then without. Every
 * target keeps one embedding of the part. That usually extends to the grown part at once; only
 * when it does not is the target searched afresh, and dropped if that fails too.
 *
 * Growing alone would multiply the ways to cut one side chain short by those of every other. So a
 * connected search extends its part greedily to a pivot, much as Bron and Kerbosch's search for
 * cliques does (Commun. ACM 16:575, 1973). The reference is divided into groups, and a core that
 * beats the pivot has more than it of some group. The search branches on which is the first. */
#ifndef CORE_SEARCH_H
#define CORE_SEARCH_H

#include "core/state.h"

/* Searches the parts of the reference, once its arrays are in place. The `first` starts from
 * the pair engine whatever its size. */
void core_search_reference(struct core_search *s, bool first);

#endif
