#include "formats/given.h"

#include "formats/parsers.h"
#include "molecule/elements.h"

#include <math.h>
#include <stdlib.h>

/* Moves atom v to the place order[v]. */
static csia_status reorder(struct ctab *ctab, const uint32_t *order, csia_error *error)
{
    uint32_t count = ctab->atom_count;
    struct ctab_atom *moved = calloc(ctab->atom_capacity, sizeof *moved);
    if (!moved)
        return FAIL_MEMORY(error);
    for (uint32_t v = 0; v < count; v++)
        moved[v].omitted = true;
    for (uint32_t v = 0; v < count; v++) {
        if (order[v] >= count || !moved[order[v]].omitted) {
            free(moved);
            return FAIL(error, CSIA_ERR_ARGUMENT, "the order must name each atom once");
        }
        moved[order[v]] = ctab->atoms[v];
    }
    free(ctab->atoms);
    ctab->atoms = moved;
    for (struct ctab_bond *bond = ctab->bonds; bond < ctab->bonds + ctab->bond_count; bond++) {
        bond->a = order[bond->a];
        bond->b = order[bond->b];
    }
    for (uint32_t i = 0; i < ctab->centre_count; i++) {
        struct stereo_centre *centre = &ctab->centres[i];
        centre->atom = order[centre->atom];
        for (int k = 0; k < 4; k++)
            if (centre->around[k] != ATOM_NONE)
                centre->around[k] = order[centre->around[k]];
    }
    return CSIA_OK;
}

static csia_status take_smiles(const struct given *given, struct ctab *ctab, csia_error *error)
{
    struct span rest = span_of(given->smiles), notation = span_word(&rest), name = span_trim(rest);
    if (span_starts(name, "|") && span_has(rest = span_from(name, 1), '|')) { /* CXSMILES */
        span_split(&rest, '|');
        notation.length = (size_t)(rest.text - notation.text);
        name = span_trim(rest);
    }
    set_name(ctab, given->name ? span_of(given->name) : name.length ? name : notation);
    csia_status status = parse_smiles(notation, ctab, error);
    if (status != CSIA_OK || !ctab->atom_count || (!given->order && !given->xyz))
        return status;
    if (given->atom_count != ctab->atom_count)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the SMILES has %u atoms, not %zu", ctab->atom_count,
                    given->atom_count);
    return given->order ? reorder(ctab, given->order, error) : CSIA_OK;
}

static csia_status take_atom(const int32_t *values, struct ctab *ctab, csia_error *error)
{
    static const struct {
        const char *name;
        int32_t least, most;
    } ranges[] = {{"element", 0, ELEMENT_COUNT - 1},
                  {"charge", -CTAB_MAX_CHARGE, CTAB_MAX_CHARGE},
                  {"mass number", 0, CTAB_MAX_ISOTOPE},
                  {"count of hydrogens", CTAB_UNSTATED, CTAB_MAX_HYDROGENS}};
    for (int k = 0; k < 4; k++)
        if (values[k] < ranges[k].least || values[k] > ranges[k].most)
            return FAIL(error, CSIA_ERR_RECORD, "the atom at index %u has an impossible %s, %d",
                        ctab->atom_count, ranges[k].name, values[k]);
    csia_status status = ctab_add_atom(ctab, (unsigned)values[0], 0, error);
    if (status != CSIA_OK)
        return status;
    struct ctab_atom *atom = &ctab->atoms[ctab->atom_count - 1];
    atom->charge = (int8_t)values[1];
    atom->isotope = (uint16_t)values[2];
    atom->hydrogens = (int8_t)values[3];
    return CSIA_OK;
}

static csia_status take_arrays(const struct given *given, struct ctab *ctab, csia_error *error)
{
    static const enum ctab_bond_type types[] = {CTAB_SINGLE,    CTAB_DOUBLE,   CTAB_TRIPLE,
                                                CTAB_QUADRUPLE, CTAB_AROMATIC, CTAB_COORDINATE};
    set_name(ctab, span_of(given->name ? given->name : ""));
    csia_status status = CSIA_OK;
    for (size_t v = 0; status == CSIA_OK && v < given->atom_count; v++)
        status = take_atom(given->atoms + 4 * v, ctab, error);
    for (size_t i = 0; status == CSIA_OK && i < given->bond_count; i++) {
        const int32_t *bond = given->bonds + 3 * i;
        if (bond[0] < 0 || bond[1] < 0 || bond[2] < 1 || bond[2] > CSIA_TYPE_DATIVE)
            return FAIL(error, CSIA_ERR_RECORD,
                        "the bond at index %zu has an impossible atom or type", i);
        status =
            ctab_add_bond(ctab, (uint32_t)bond[0], (uint32_t)bond[1], types[bond[2] - 1], 0, error);
    }
    return status;
}

static csia_status take_coordinates(const struct given *given, struct ctab *ctab, csia_error *error)
{
    if (given->dimensions != 2 && given->dimensions != 3)
        return FAIL(error, CSIA_ERR_ARGUMENT, "coordinates have 2 or 3 dimensions");
    for (size_t i = 0; i < 3 * (size_t)ctab->atom_count; i++) {
        if (!(fabs(given->xyz[i]) < 1e9))
            return FAIL(error, CSIA_ERR_RECORD, "the atom at index %zu has an impossible position",
                        i / 3);
        ctab->atoms[i / 3].xyz[i % 3] = given->xyz[i];
    }
    ctab_find_dimensions(ctab, given->dimensions == 3);
    return CSIA_OK;
}

csia_status molecule_from_given(struct converter *converter, const struct given *given,
                                csia_molecule **molecule, csia_error *error)
{
    if (!molecule || (!given->smiles && !given->atoms))
        return FAIL(error, CSIA_ERR_ARGUMENT, "no atoms are given, or no place for the molecule");
    *molecule = NULL;
    if (given->flags & ~(unsigned)(CSIA_OWN_AROMATICITY | CSIA_AS_DRAWN))
        return FAIL(error, CSIA_ERR_ARGUMENT, "unknown flags for a molecule");
    struct ctab *ctab = &converter->ctab;
    ctab_clear(ctab);
    ctab->own_aromaticity = given->flags & CSIA_OWN_AROMATICITY;
    ctab->as_drawn = given->flags & CSIA_AS_DRAWN;
    csia_status status = (given->smiles ? take_smiles : take_arrays)(given, ctab, error);
    /* Perception reads configurations from the coordinates that it is shown. */
    if (status == CSIA_OK && given->xyz && !given->smiles)
        status = take_coordinates(given, ctab, error);
    if (status == CSIA_OK)
        status = perceive(ctab, &converter->cache, error);
    if (status == CSIA_OK && given->xyz && given->smiles)
        status = take_coordinates(given, ctab, error);
    if (status != CSIA_OK)
        return status;
    return molecule_from_ctab(ctab, &(csia_molecule){.record_number = 1}, false, molecule, error);
}

csia_status csia_molecule_from_smiles(const char *smiles, csia_molecule **molecule,
                                      csia_error *error)
{
    struct converter converter = {0};
    csia_status status =
        molecule_from_given(&converter, &(struct given){.smiles = smiles}, molecule, error);
    converter_free(&converter);
    return status;
}
