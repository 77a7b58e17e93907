/* The steps of perceive(), in order. Each needs a linked table and the steps before it. */
#ifndef MOLECULE_CTAB_STEPS_H
#define MOLECULE_CTAB_STEPS_H

#include "molecule/ctab.h"

enum ctab_drawn ctab_drawn_hydrogens(const struct ctab *ctab);

/* N->O becomes [N+][O-], and so for the oxides and sulfides of other non-metals. */
void ctab_redraw_dative_oxides(struct ctab *ctab);

/* Makes dative the single bonds to metals of atoms whose valence is full without them. Kekulizing
 * fills more atoms, so it is a step both before and after that. */
void ctab_find_donors(struct ctab *ctab);

/* Gives orders to the bonds of acid groups, and opens single bonds that must have higher ones. */
void ctab_settle_groups(struct ctab *ctab);

/* Turns every aromatic bond into a single or a double one. */
csia_status ctab_kekulize(struct ctab *ctab, csia_error *error);

/* For a format without formal charges. */
void ctab_infer_charges(struct ctab *ctab);

/* Gives every atom its hydrogen count, and redraws nitro groups, N-oxides, azides and
 * the oxides of heavier non-metals in one way. */
csia_status ctab_settle_valences(struct ctab *ctab, csia_error *error);

/* Warns of odd valences, radicals and hydrogens that these steps left. */
void ctab_check_inferences(struct ctab *ctab);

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

/* An arc from v to a neighbour with no other bond and no hydrogen, or NULL. */
const struct ctab_arc *ctab_find_terminal(const struct ctab *ctab, uint32_t v, unsigned element,
                                          int charge, enum ctab_bond_type type);

/* The atom's single bonds to metals. */
int ctab_metal_bonds(const struct ctab *ctab, uint32_t v);

/* Whether it is bound to a metal or boron, and so may be drawn with any number of bonds. */
bool ctab_in_complex(const struct ctab *ctab, uint32_t v);

/* Whether the atom is a hydrogen that a molecule sets aside. */
bool ctab_is_plain_hydrogen(const struct ctab *ctab, uint32_t v);

#endif
