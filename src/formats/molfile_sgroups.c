/* The Sgroups that change a molecule: ChemAxon's fields for hydrogens and coordinate bonds, and
 * those of Clark (J. Chem. Inf. Model. 51:3149, 2011) as RDKit writes them in V3000. */
#include "formats/molfile.h"

void molfile_note_sgroup(struct ctab *ctab, struct span type)
{
    static const char *const polymers[] = {"SRU", "COP", "MON", "MER", "CRO", "GRA", "MOD", "ANY"};
    for (size_t i = 0; i < sizeof polymers / sizeof *polymers; i++)
        if (span_is(type, polymers[i]))
            ctab_warn(ctab, WARN_OF_POLYMER);
}

void molfile_set_order(struct ctab *ctab, int bond, int order)
{
    if (bond < 1 || (uint32_t)bond > ctab->bond_count || ctab->bonds[bond - 1].type == CTAB_NO_BOND)
        return;
    if (order == 0)
        ctab_make_coordinate(ctab, &ctab->bonds[bond - 1]);
    else if (order > 0 && order <= 4)
        ctab->bonds[bond - 1].type = order == 4 ? CTAB_QUADRUPLE : (uint8_t)order;
}

/* The group's atoms get the values in turn, which ";" divides, or with `shared` all the first. */
static csia_status set_atoms(struct ctab *ctab, struct sgroup group, const char *property,
                             bool shared, struct atom_labels *labels, csia_error *error)
{
    csia_status status = CSIA_OK;
    for (struct span word; status == CSIA_OK && (word = span_word(&group.atoms)).length;) {
        struct span text = shared ? group.data : span_trim(span_split(&group.data, ';'));
        uint32_t v = ATOM_NONE;
        int number, value = 0;
        if (labels)
            labels_find(labels, word, &v, NULL);
        else if (span_to_int(word, &number))
            v = (uint32_t)number - 1;
        if (v >= ctab->atom_count || (text.length && !span_to_int(text, &value)))
            return BAD_RECORD(error, "the Sgroup %.*s has an unreadable value, or names no atom",
                              SPAN_QUOTE(group.field));
        status = molfile_set_property(&ctab->atoms[v], span_of(property), value, error);
    }
    return status;
}

csia_status molfile_apply_sgroup(struct ctab *ctab, struct sgroup group, struct atom_labels *labels,
                                 csia_error *error)
{
    int bond, order;
    if (span_is(group.field, "MRV_IMPLICIT_H") && span_starts(group.data, "IMPL_H")) {
        group.data = span_from(group.data, strlen("IMPL_H"));
        return set_atoms(ctab, group, "HYD", true, labels, error);
    }
    if (span_is(group.field, "HYD") || span_is(group.field, "ZCH"))
        return set_atoms(ctab, group, span_is(group.field, "HYD") ? "HYD" : "ZCH", false, labels,
                         error);
    /* The value is the number of a bond that is written as "any". */
    if (span_is(group.field, "MRV_COORDINATE_BOND_TYPE") && span_to_int(group.data, &bond) &&
        bond > 0 && (uint32_t)bond <= ctab->bond_count && ctab->bonds[bond - 1].type == CTAB_ANY)
        molfile_set_order(ctab, bond, 0);
    if (!span_is(group.field, "ZBO"))
        return CSIA_OK;
    if (!span_to_int(group.data, &order))
        order = 0;
    while (span_to_int(span_word(&group.bonds), &bond))
        molfile_set_order(ctab, bond, order);
    return CSIA_OK;
}
