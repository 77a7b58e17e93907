/* From a connection table to a molecule. */
#ifndef MOLECULE_PERCEIVE_H
#define MOLECULE_PERCEIVE_H

#include "molecule/aromaticity.h"

/* Completes the table in place: rings, a Kekulé form, hydrogen counts, one way of drawing nitro
 * groups and the like, aromaticity and stereo. Atoms and bonds keep their indices. Query atoms and
 * bonds are refused with CSIA_ERR_RECORD, so a query replaces them first. */
csia_status perceive(struct ctab *ctab, struct aromaticity_cache *cache, csia_error *error);

/* Makes a molecule of a perceived table. Its format, record number and record text are those of
 * `origin`, and its name is the table's. */
csia_status molecule_from_ctab(const struct ctab *ctab, const csia_molecule *origin,
                               bool largest_fragment, csia_molecule **molecule, csia_error *error);

#endif
