#include "depict/rest.h"

#include "base/error.h"
#include "formats/smiles_arrows.h"
#include "molecule/ctab_steps.h"
#include "molecule/perceive.h"
#include "molecule/periodic.h"
#include "molecule/unpack.h"

#include <stdlib.h>
#include <string.h>

/* Attachment points go to the SMILES writer as dummy atoms, with their numbers as mass numbers. */
struct rest {
    const struct occurrences *all;
    const struct skeleton *skeleton;
    const csia_molecule *source;
    uint32_t *place;      /* of each atom in the substructure, or ATOM_NONE */
    uint32_t *is_left;    /* of each bond */
    uint32_t *numbers;    /* of each atom of the substructure, as an attachment point; or 0 */
    uint32_t *index;      /* in the table, of each atom that is left */
    uint32_t *stands_for; /* each atom of the table, in the source */
    struct ctab ctab;
};

/* A D or T that the rules take for a mere hydrogen goes with its parent. */
static void mark_molecule(struct rest *r, size_t m)
{
    const struct occurrences *all = r->all;
    r->skeleton = all->skeletons[m];
    r->source = r->skeleton->molecule;
    memset(r->place, 0xff, r->source->atom_count * sizeof *r->place);
    for (uint32_t i = 0; i < all->atom_count; i++)
        r->place[all->atoms[i * all->molecule_count + m]] = i;
    for (uint32_t i = 0; i < r->source->bond_count; i++) {
        uint32_t a = r->source->bonds[i].a, b = r->source->bonds[i].b;
        r->is_left[i] = !(r->skeleton->vertex[a] == ATOM_NONE && r->place[b] != ATOM_NONE) &&
                        !(r->skeleton->vertex[b] == ATOM_NONE && r->place[a] != ATOM_NONE);
    }
    for (uint32_t i = 0; i < all->bond_count; i++)
        r->is_left[all->bonds[i * all->molecule_count + m]] = false;
}

/* Those atoms of the substructure get a number that have something left on them in any molecule. */
static csia_status number_attachments(struct rest *r, csia_error *error)
{
    for (size_t m = 0; m < r->all->molecule_count; m++) {
        mark_molecule(r, m);
        for (uint32_t i = 0; i < 2 * r->source->bond_count; i++) {
            const struct bond *bond = &r->source->bonds[i / 2];
            uint32_t place = r->place[i % 2 ? bond->a : bond->b];
            if (r->is_left[i / 2] && place != ATOM_NONE)
                r->numbers[place] = 1;
        }
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < r->all->atom_count; i++)
        r->numbers[i] = r->numbers[i] ? ++count : 0;
    if (count > CTAB_MAX_ISOTOPE)
        return FAIL(error, CSIA_ERR_LIMIT, "a rest is limited to %d attachment points",
                    CTAB_MAX_ISOTOPE);
    return CSIA_OK;
}

/* The table's atom for one end of a bond. An attachment point is made anew for each bond. */
static csia_status take_atom(struct rest *r, uint32_t atom, uint32_t *index, csia_error *error)
{
    if ((*index = r->index[atom]) != ATOM_NONE)
        return CSIA_OK;
    bool left = r->place[atom] == ATOM_NONE;
    r->stands_for[ *index = r->ctab.atom_count] = atom;
    r->index[atom] = left ? *index : ATOM_NONE;
    csia_status status =
        left ? unpack_atom(r->source, atom, &r->ctab, error) : ctab_add_atom(&r->ctab, 0, 0, error);
    if (status != CSIA_OK || r->ctab.atoms[*index].element)
        return status;
    r->ctab.atoms[*index].isotope = left ? 0 : (uint16_t)r->numbers[r->place[atom]];
    r->ctab.atoms[*index].hydrogens = 0;
    return CSIA_OK;
}

static csia_status copy(struct rest *r, csia_error *error)
{
    csia_status status = CSIA_OK;
    uint32_t a, b;
    memset(r->index, 0xff, r->source->atom_count * sizeof *r->index);
    for (uint32_t v = 0; status == CSIA_OK && v < r->source->atom_count; v++)
        if (r->place[v] == ATOM_NONE && r->skeleton->vertex[v] != ATOM_NONE)
            status = take_atom(r, v, &a, error);
    for (uint32_t i = 0; status == CSIA_OK && i < r->source->bond_count; i++) {
        const struct bond *bond = &r->source->bonds[i];
        if (r->is_left[i] && (status = take_atom(r, bond->a, &a, error)) == CSIA_OK &&
            (status = take_atom(r, bond->b, &b, error)) == CSIA_OK)
            status = ctab_add_bond(&r->ctab, a, b, ctab_type_of(bond), 0, error);
    }
    r->ctab.dimensions = 0;
    return status;
}

/* What a neighbour in the source has become, for atom v of the table. */
static uint32_t neighbour_of(const struct rest *r, uint32_t v, uint32_t atom)
{
    FOR_EACH_ARC (arc, &r->ctab, v)
        if (r->stands_for[arc->atom] == atom)
            return arc->atom;
    return ATOM_NONE;
}

static bool copy_stereo(struct rest *r)
{
    for (uint32_t i = 0; i < r->source->centre_count; i++) {
        struct stereo_centre centre = r->source->centres[i];
        if ((centre.atom = r->index[centre.atom]) == ATOM_NONE)
            continue;
        for (int k = 0; k < 4; k++)
            centre.around[k] = neighbour_of(r, centre.atom, centre.around[k]);
        if (!ctab_add_centre(&r->ctab, &centre))
            return false;
    }
    for (uint32_t i = 0; i < r->source->stereo_bond_count; i++) {
        struct stereo_bond bond = r->source->stereo_bonds[i];
        if ((bond.a = r->index[bond.a]) == ATOM_NONE || (bond.b = r->index[bond.b]) == ATOM_NONE)
            continue;
        bond.beside_a = neighbour_of(r, bond.a, bond.beside_a);
        bond.beside_b = neighbour_of(r, bond.b, bond.beside_b);
        if (!ctab_add_stereo_bond(&r->ctab, &bond))
            return false;
    }
    return true;
}

static csia_status write_table(struct rest *r, struct buffer *out, csia_error *error)
{
    struct aromaticity_cache cache = {0};
    csia_molecule *molecule = NULL;
    csia_status status = ctab_link(&r->ctab, error);
    if (status == CSIA_OK)
        status = find_aromaticity(&r->ctab, &cache, error);
    if (status == CSIA_OK && !copy_stereo(r))
        status = FAIL_MEMORY(error);
    if (status == CSIA_OK)
        status = molecule_from_ctab(&r->ctab, &(csia_molecule){0}, false, &molecule, error);
    if (status == CSIA_OK)
        status = write_smiles_with_arrows(molecule, out, error);
    csia_molecule_free(molecule);
    aromaticity_cache_free(&cache);
    return status;
}

/* [1*] becomes [*:1]. */
static void append_with_map_numbers(struct buffer *out, const char *smiles)
{
    while (*smiles) {
        int digits = *smiles == '[' ? (int)strspn(smiles + 1, "0123456789") : 0;
        if (digits && strncmp(smiles + 1 + digits, "*]", 2) == 0) {
            buffer_printf(out, "[*:%.*s]", digits, smiles + 1);
            smiles += digits + 3;
        } else {
            buffer_putc(out, *smiles++);
        }
    }
}

csia_status write_rest(const struct occurrences *all, size_t m, struct buffer *out,
                       csia_error *error)
{
    size_t most = 0;
    for (size_t i = 0; i < all->molecule_count; i++)
        most += (size_t)all->skeletons[i]->molecule->atom_count +
                all->skeletons[i]->molecule->bond_count;
    uint32_t *words = calloc(6 * most + 1, sizeof *words);
    if (!words)
        return FAIL_MEMORY(error);
    struct rest r = {all,
                     .place = words,
                     .is_left = words + most,
                     .numbers = words + 2 * most,
                     .index = words + 3 * most,
                     .stands_for = words + 4 * most};
    struct buffer smiles = {0};
    csia_status status = number_attachments(&r, error);
    mark_molecule(&r, m);
    if (status == CSIA_OK)
        status = copy(&r, error);
    if (status == CSIA_OK && r.ctab.atom_count &&
        (status = write_table(&r, &smiles, error)) == CSIA_OK)
        append_with_map_numbers(out, smiles.data);
    buffer_free(&smiles);
    ctab_free(&r.ctab);
    free(words);
    return status;
}
