#include "depict/molfile.h"

#include "depict/layout_new.h"
#include "depict/layout_stereo.h"
#include "formats/molfile_writer.h"
#include "molecule/unpack.h"

#define BOND_LENGTH 1.5

/* Coordinates would give every double bond a configuration. */
static void cross_unspecified_bonds(struct ctab *ctab)
{
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        bool open = bond->type == CTAB_DOUBLE && !(bond->flags & BOND_AROMATIC) &&
                    ctab_degree(ctab, bond->a) > 1 && ctab_degree(ctab, bond->b) > 1 &&
                    !ctab_in_small_ring(ctab, i, 7);
        for (uint32_t k = 0; open && k < ctab->stereo_bond_count; k++)
            open = ctab_bond_between(ctab, ctab->stereo_bonds[k].a, ctab->stereo_bonds[k].b) != i;
        if (open)
            bond->mark = MARK_EITHER;
    }
}

/* One that is too large to lay out is written without coordinates or configurations. */
static csia_status write_flat(const csia_molecule *molecule, struct budget budget,
                              struct buffer *out, csia_error *error)
{
    struct layout layout;
    struct ctab *ctab = &layout.ctab;
    csia_status status = layout_new(molecule, budget, &layout, error);
    bool drawn = status == CSIA_OK;
    if (drawn) {
        layout_mark_stereo(&layout, NULL);
        cross_unspecified_bonds(ctab);
    } else if (status == CSIA_ERR_LIMIT) {
        layout_free(&layout);
        status = unpack_molecule(molecule, ctab, error);
    }
    for (uint32_t v = 0; drawn && v < ctab->atom_count; v++) {
        ctab->atoms[v].xyz[0] = BOND_LENGTH * creal(layout.at[v]);
        ctab->atoms[v].xyz[1] = BOND_LENGTH * cimag(layout.at[v]);
    }
    if (status == CSIA_OK)
        write_ctab(ctab, drawn && molecule->centre_count, out);
    layout_free(&layout);
    return status;
}

static csia_status write_solid(const csia_molecule *molecule, const struct motion *motion,
                               struct buffer *out, csia_error *error)
{
    struct ctab ctab = {0};
    csia_status status = unpack_with_hydrogens(molecule, &ctab, error);
    for (uint32_t v = 0; motion && v < ctab.atom_count; v++)
        motion_apply(motion, ctab.atoms[v].xyz, ctab.atoms[v].xyz);
    if (status == CSIA_OK)
        write_ctab(&ctab, molecule->centre_count, out);
    ctab_free(&ctab);
    return status;
}

csia_status write_molfile(const csia_molecule *molecule, struct budget budget, struct buffer *out,
                          csia_error *error)
{
    return molecule->dimensions == 3 ? write_solid(molecule, NULL, out, error)
                                     : write_flat(molecule, budget, out, error);
}

csia_status write_moved_molfile(const csia_molecule *molecule, const struct motion *motion,
                                struct buffer *out, csia_error *error)
{
    csia_status status = write_solid(molecule, motion, out, error);
    if (molecule->record && molecule->format == RECORD_MOLFILE)
        copy_data_fields((struct span){molecule->record, molecule->record_length}, out);
    return status;
}
