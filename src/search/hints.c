#include "search/hints.h"

#include "molecule/periodic.h"

#include <stdio.h>
#include <string.h>

static void note(struct hints *hints, enum hint hint, const char *name)
{
    if (!hints->count[hint]++)
        snprintf(hints->first[hint], sizeof hints->first[hint], "%s", name);
}

/* Whether the atom has brackets for its hydrogens alone, unlike [nH], [NH3+], [13CH3] or [SiH3]. */
static bool states_hydrogens(const struct ctab_atom *atom)
{
    unsigned element = atom->element;
    bool organic =
        (element >= BORON && element <= OXYGEN) || element == PHOSPHORUS || element == SULFUR;
    return organic && atom->hydrogens > 0 && !atom->charge && !atom->isotope &&
           (!atom->lower_case || element == CARBON);
}

csia_status hints_check_smiles(struct hints *hints, const char *name, const struct record *record,
                               csia_error *error)
{
    struct converter *converter = &hints->scratch;
    if (record->format != RECORD_SMILES || !memchr(record->text, 'H', record->notation_length))
        return CSIA_OK;
    csia_status status = record_to_ctab(converter, record, error);
    struct ctab *ctab = &converter->ctab;
    if (status != CSIA_OK)
        return status;
    for (uint32_t i = 0; i < ctab->centre_count; i++)
        ctab->atoms[ctab->centres[i].atom].hydrogens = 0;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        if (states_hydrogens(&ctab->atoms[v])) {
            note(hints, HINT_BRACKET_HYDROGENS, name);
            break;
        }
    }
    return CSIA_OK;
}

static bool is_double(const struct query_bond *bond)
{
    return bond->classes && !(bond->classes & ~(uint32_t)CLASSES_DOUBLE);
}

/* The molecule that the pattern looks like: carbon wherever that passes, and single bonds wherever
 * no double one is demanded. */
static csia_status draw_pattern(const struct query *query, const struct query_pattern *pattern,
                                struct ctab *ctab, csia_error *error)
{
    csia_status status = CSIA_OK;
    ctab_clear(ctab);
    for (uint32_t u = 0; status == CSIA_OK && u < pattern->atom_count; u++) {
        const struct atom_test *test = &query->pool.tests[pattern->atoms[u].test];
        uint64_t elements = (test->maybe.words[0] | test->maybe.words[2]) >> CARBON;
        status = ctab_add_atom(ctab, elements ? CARBON + (unsigned)__builtin_ctzll(elements) : 0, 0,
                               error);
        uint32_t charge = test->value >> FIELD_SHIFT(PROPERTY_CHARGE);
        if (status == CSIA_OK && charge)
            ctab->atoms[u].charge = (int8_t)((int)charge - (int)field_code(PROPERTY_CHARGE, 0));
    }
    for (uint32_t i = 0; status == CSIA_OK && i < pattern->bond_count; i++) {
        const struct query_bond *bond = &pattern->bonds[i];
        status = ctab_add_bond(ctab, bond->a, bond->b, is_double(bond) ? CTAB_DOUBLE : CTAB_SINGLE,
                               0, error);
    }
    return status;
}

csia_status hints_check_smarts(struct hints *hints, const char *name, const struct query *query,
                               csia_error *error)
{
    struct converter *converter = &hints->scratch;
    for (uint32_t p = 0; p < query->pattern_count; p++) {
        const struct query_pattern *pattern = &query->patterns[p];
        bool doubles = false;
        for (uint32_t i = 0; i < pattern->bond_count; i++)
            doubles |= is_double(&pattern->bonds[i]);
        if (!doubles)
            continue;
        csia_status status = draw_pattern(query, pattern, &converter->ctab, error);
        if (status == CSIA_OK)
            status = perceive(&converter->ctab, &converter->cache, error);
        if (status == CSIA_ERR_MEMORY)
            return status;
        for (uint32_t i = 0; status == CSIA_OK && i < pattern->bond_count; i++) {
            if (is_double(&pattern->bonds[i]) && converter->ctab.bonds[i].flags & BOND_AROMATIC) {
                note(hints, HINT_KEKULE_RING, name);
                return CSIA_OK;
            }
        }
    }
    return CSIA_OK;
}

csia_status hints_report(const struct hints *hints, const struct watch *watch, csia_error *error)
{
    static const char *const advice[HINT_COUNT] = {
        [HINT_BRACKET_HYDROGENS] = "hydrogens in brackets ask for nothing in a SMILES query; write "
                                   "it as smarts: to count them, or draw them as [H]",
        [HINT_KEKULE_RING] = "a Kekulé ring in SMARTS never matches an aromatic one; write it with "
                             "aromatic atoms and bonds, or as smiles:"};
    csia_status status = CSIA_OK;
    for (int hint = 0; status == CSIA_OK && hint < HINT_COUNT; hint++) {
        char others[48] = "";
        if (!hints->count[hint])
            continue;
        if (hints->count[hint] > 1)
            snprintf(others, sizeof others, " and %zu more", hints->count[hint] - 1);
        csia_error message;
        error_write(&message, "query %s%s: %s", hints->first[hint], others, advice[hint]);
        status = watch_notice(watch, CSIA_NOTICE_WARNING, message.message, error);
    }
    return status;
}

void hints_free(struct hints *hints)
{
    converter_free(&hints->scratch);
}
