/* A large ring is cut open, which lets Open Babel give it the angles of a chain and its small rings
 * their true shapes. Annealing flips the chain's bonds until its ends meet, and the ring is then
 * pulled shut. */
#ifndef DEPICT_LAYOUT_MACROCYCLE_H
#define DEPICT_LAYOUT_MACROCYCLE_H

#include "depict/layout.h"

/* Redraws the large rings, which Open Babel makes circles whatever their double bonds. */
csia_status layout_reshape_macrocycles(struct layout *layout, csia_error *error);

#endif
