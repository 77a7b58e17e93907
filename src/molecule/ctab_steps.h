/* The steps of perceive(), in order. Each needs a linked table and the steps before it. */
#ifndef MOLECULE_CTAB_STEPS_H
#define MOLECULE_CTAB_STEPS_H

#include "molecule/ctab.h"

/* Turns every aromatic bond into a single or a double one. */
csia_status ctab_kekulize(struct ctab *ctab, csia_error *error);

/* Gives every atom its hydrogen count and charge, and redraws nitro groups, N-oxides, azides and
 * the oxides of heavier non-metals in one way. */
csia_status ctab_settle_valences(struct ctab *ctab, csia_error *error);

/* Where double bonds that are not aromatic can move round a ring, as in a porphyrin, chooses the
 * same Kekulé form whichever was drawn. Needs aromaticity. */
void ctab_fix_resonance(struct ctab *ctab);

/* Adds the centres and double bonds that marks, parities or coordinates specify. Needs
 * aromaticity. */
csia_status ctab_find_stereo(struct ctab *ctab, csia_error *error);

/* Drops those that have no configuration because two of their substituents are alike. */
void ctab_drop_false_stereo(struct ctab *ctab);

/* Colours the atoms by their surroundings, so that a colour does not depend on atom order. With
 * `bare`, only elements and the bonds of type CTAB_AROMATIC count. */
void ctab_colour_atoms(struct ctab *ctab, bool bare, uint32_t *colours, uint32_t *scratch);

/* Whether the atom is a hydrogen that a molecule sets aside. */
bool ctab_is_plain_hydrogen(const struct ctab *ctab, uint32_t v);

#endif
