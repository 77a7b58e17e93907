/* What Open Babel has read, as molecule/openbabel/read_process.h hands it over. A reader that a
 * damaged file led astray may have made anything of it, so each atom's place is checked. */
#include "formats/parsers.h"

#include "molecule/ctab_geometry.h"
#include "molecule/openbabel/read_process.h"

#include <math.h>

static bool take(struct span *rest, void *item, size_t size)
{
    if (rest->length < size)
        return false;
    memcpy(item, rest->text, size);
    *rest = span_from(*rest, size);
    return true;
}

static csia_status take_graph(struct span *rest, const struct reply_header *header,
                              struct ctab *ctab, csia_error *error)
{
    csia_status status = CSIA_OK;
    struct ctab_atom atom;
    struct ctab_bond bond;
    while (ctab->atom_count < header->atom_count && take(rest, &atom, sizeof atom)) {
        if (!(fabs(atom.xyz[0]) + fabs(atom.xyz[1]) + fabs(atom.xyz[2]) < 1e9))
            return BAD_RECORD(error, "atom %u has impossible coordinates", ctab->atom_count + 1);
        if ((status = ctab_add_atom(ctab, atom.element, 0, error)) != CSIA_OK)
            return status;
        *last_atom(ctab) = atom;
        if (!atom.element)
            ctab_warn(ctab, "an atom of no known element is read as a dummy");
    }
    while (ctab->bond_count < header->bond_count && take(rest, &bond, sizeof bond)) {
        if ((status = ctab_add_bond(ctab, bond.a, bond.b, bond.type, 0, error)) != CSIA_OK)
            return status;
        last_bond(ctab)->mark = bond.mark;
    }
    return ctab_link(ctab, error);
}

static bool are_bonded(const struct ctab *ctab, uint32_t a, uint32_t b)
{
    if (a < ctab->atom_count)
        FOR_EACH_ARC (arc, ctab, a)
            if (arc->atom == b)
                return true;
    return false;
}

/* It must name each neighbour once. */
static bool is_sound(const struct ctab *ctab, const struct stereo_centre *centre)
{
    uint32_t named = 0;
    for (int i = 0; i < 4; i++) {
        named += are_bonded(ctab, centre->atom, centre->around[i]);
        for (int k = 0; k < i; k++)
            if (centre->around[k] == centre->around[i])
                return false;
        if (centre->around[i] != ATOM_NONE && !are_bonded(ctab, centre->atom, centre->around[i]))
            return false;
    }
    return named == ctab_degree(ctab, centre->atom);
}

static csia_status take_centres(struct span *rest, const struct reply_header *header,
                                struct ctab *ctab, csia_error *error)
{
    struct stereo_centre centre;
    for (uint32_t i = 0; i < header->centre_count && take(rest, &centre, sizeof centre); i++) {
        if (!is_sound(ctab, &centre))
            ctab_warn(ctab, "a configuration does not fit its atom's neighbours, and is ignored");
        else if (!ctab_add_centre(ctab, &centre))
            return FAIL_MEMORY(error);
    }
    return CSIA_OK;
}

csia_status parse_reply(struct span bytes, struct ctab *ctab, csia_error *error)
{
    struct reply_header header;
    if (!take(&bytes, &header, sizeof header))
        return BAD_RECORD(error, "Open Babel gave no molecule");
    csia_status status = take_graph(&bytes, &header, ctab, error);
    if (status == CSIA_OK)
        status = take_centres(&bytes, &header, ctab, error);
    if (status != CSIA_OK)
        return status;
    set_name(ctab, span_split(&bytes, '\n'));
    if (header.warning[0])
        ctab_warn(ctab, "%.255s", header.warning);
    ctab->dimensions = header.dimensions;
    ctab->charges_unstated = header.charges_unstated;
    return header.bonds_unstated ? ctab_bonds_from_geometry(ctab, error) : CSIA_OK;
}
