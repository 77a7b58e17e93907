/* Gives a molecule the coordinates that its molfile needs: its own, moved ones, or a layout. */
#ifndef DEPICT_MOLFILE_H
#define DEPICT_MOLFILE_H

#include "base/budget.h"
#include "base/buffer.h"
#include "compare/superpose.h"

/* A molecule with 3D coordinates keeps them and its hydrogens; any other is drawn in the plane. */
csia_status write_molfile(const csia_molecule *molecule, struct budget budget, struct buffer *out,
                          csia_error *error);
/* A molecule with 3D coordinates, moved. The data fields of its record follow, if that was kept. */
csia_status write_moved_molfile(const csia_molecule *molecule, const struct motion *motion,
                                struct buffer *out, csia_error *error);

#endif
