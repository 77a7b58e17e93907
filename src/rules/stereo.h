/* Whether a mapping of one skeleton onto another keeps their configurations. */
#ifndef RULES_STEREO_H
#define RULES_STEREO_H

#include "rules/skeleton.h"

/* The specified centres and double bonds of a skeleton, in terms of its vertices. */
struct stereo;

/* Borrows `skeleton`. Gives NULL when nothing is specified. Release it with free(). */
csia_status stereo_new(const struct skeleton *skeleton, struct stereo **stereo, csia_error *error);
/* Either may be NULL. */
bool stereo_equal(const struct stereo *a, const struct stereo *b);

/* For each vertex, whether it is a specified centre or ends a specified double bond. */
const uint8_t *stereo_specified(const struct stereo *stereo);

/* These two give 0 where nothing is specified, and take GRAPH_NONE for a hydrogen that is no
 * vertex. The first gives 1 or -1 for the two ways in which three neighbours can wind about a
 * centre. */
int stereo_winding(const struct stereo *stereo, uint32_t centre, const uint32_t around[3]);
/* 1 when a neighbour of u and one of v lie on the same side of the bond u=v; else -1. */
int stereo_side(const struct stereo *stereo, uint32_t u, uint32_t v, uint32_t beside_u,
                uint32_t beside_v);

/* Below, `map` gives for each vertex of a its partner in b, or GRAPH_NONE. A neighbour counts as
 * mapped when its partner is a neighbour too. */

/* Whether no two opposite configurations are paired, given that none were before `vertex` joined.
 */
bool stereo_allows(const struct stereo *a, const struct stereo *b, const uint32_t *map,
                   uint32_t vertex);

/* `kept` says how many hydrogens are matched on each vertex of a. This gives up the fewest that
 * leave no opposite configurations paired through a hydrogen. */
void stereo_drop_hydrogens(const struct stereo *a, const struct stereo *b, const uint32_t *map,
                           uint8_t *kept);

#endif
