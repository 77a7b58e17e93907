#include "formats/mol2_types.h"

#include "molecule/periodic.h"

#include <math.h>

/* Whether the text is one of the words, in any case. */
static bool is_among(struct span text, const char *words)
{
    for (struct span rest = span_of(words); rest.length;) {
        struct span word = span_word(&rest);
        char copy[8] = "";
        memcpy(copy, word.text, word.length < sizeof copy ? word.length : sizeof copy - 1);
        if (word.length == text.length && span_is(text, copy))
            return true;
    }
    return false;
}

static struct span leading_letters(struct span text)
{
    size_t length = 0;
    while (length < text.length && (is_upper(text.text[length]) || is_lower(text.text[length])))
        length++;
    return span_cut(text, 0, length);
}

/* Infinite for an atom without bonds. */
static double shortest_bond(const struct ctab *ctab, uint32_t v)
{
    double shortest = INFINITY;
    FOR_EACH_ARC (arc, ctab, v) {
        const double *a = ctab->atoms[v].xyz, *b = ctab->atoms[arc->atom].xyz;
        shortest = fmin(shortest, hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]));
    }
    return shortest;
}

/* A force field's type starts with its element, but many spell a metal too: "ca", "NA", "pb", and
 * GLYCAM's "Os". The metal is meant if the atom has no bond as short as the light element's. */
static struct span symbol_in(const struct ctab *ctab, uint32_t v, struct span letters)
{
    struct span first = span_cut(letters, 0, 1), two = span_cut(letters, 0, 2);
    if (span_is(two, "Br") ||
        (span_is(two, "Cl") && (ctab_degree(ctab, v) != 3 || two.text[1] == 'l')))
        return two;
    if (letters.length != 2 || !element_named(two))
        return is_among(first, "B C F H I N O P S") ? first : letters;
    bool spelled = is_upper(two.text[0]) && is_lower(two.text[1]) && !is_among(two, "Os Ho Sm");
    if (spelled || (!is_among(first, "C H N O") && !is_among(two, "pa pb pd sg sm")))
        return two;
    return shortest_bond(ctab, v) > (is_among(first, "P S") ? 1.92 : 1.68) ? two : first;
}

static struct span force_field_symbol(const struct ctab *ctab, uint32_t v,
                                      const struct mol2_atom *typed)
{
    static const char *const ions[][2] = {{"IP SOD", "Na"}, {"IM", "Cl"},  {"C0 CAL", "Ca"},
                                          {"POT", "K"},     {"CES", "Cs"}, {"LIT", "Li"}};
    struct span type = typed->type, letters = leading_letters(type);
    for (size_t i = 0; !ctab_degree(ctab, v) && i < sizeof ions / sizeof *ions; i++)
        if (is_among(type, ions[i][0]))
            return span_of(ions[i][1]);
    if (is_among(type, "2C 3C"))
        return span_from(type, 1);
    /* The name tells for types that are only numbered, such as "opls_135" and the "M1" and "Y1" of
     * metal sites, and for those that start with no element, such as "XC". */
    bool numbered =
        letters.length < type.length && is_digit(type.text[type.length - 1]) &&
        (letters.length < 2 ? !is_among(letters, "B C F H I N O P S") : span_begins(type, "opls"));
    struct span symbol = symbol_in(ctab, v, letters);
    if (!numbered && (element_named(symbol) || is_among(symbol, "D T")))
        return symbol;
    symbol = symbol_in(ctab, v, leading_letters(typed->name));
    return element_named(symbol) ? symbol : type;
}

/* Sets `force_field` if some type is neither Sybyl's nor an element. */
static csia_status set_elements(struct ctab *ctab, const struct mol2_atom *typed, bool *force_field,
                                csia_error *error)
{
    bool sybyl = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++)
        sybyl |= span_has(typed[v].type, '.');
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        struct span rest = typed[v].type, symbol = span_split(&rest, '.');
        /* Antechamber gives "DU" to any atom that it has no type for. */
        bool untyped = !sybyl && span_starts(symbol, "DU") && ctab_degree(ctab, v) &&
                       element_named(force_field_symbol(ctab, v, &typed[v]));
        if (ctab->atoms[v].omitted || (span_begins(symbol, "Du") && !untyped) ||
            span_is(symbol, "*"))
            continue;
        if (!sybyl || is_among(symbol, "HO HS") ||
            (typed[v].type.length == 2 && !element_named(symbol)))
            symbol = force_field_symbol(ctab, v, &typed[v]);
        *force_field |= !sybyl && (symbol.length != typed[v].type.length || is_lower(*symbol.text));
        ctab->fault_line = ctab->atoms[v].line;
        csia_status status = set_element(ctab, v, symbol, error);
        if (status != CSIA_OK)
            return status;
    }
    return CSIA_OK;
}

/* The oxygens of a carboxylate, nitro group, phosphate or sulfonate share its double bonds and
 * charges, which perception deals out among aromatic bonds. One O.co2 on a carbon is a phenolate's
 * or an enolate's. */
static void open_acid(struct ctab *ctab, const struct mol2_atom *typed, uint32_t v)
{
    const struct ctab_arc *oxygens[CTAB_MAX_DEGREE];
    unsigned count = 0, anionic = 0, singles = 0;
    FOR_EACH_ARC (arc, ctab, v) {
        struct span type = typed[arc->atom].type;
        if (ctab_degree(ctab, arc->atom) != 1 || !is_among(type, "O.co2 O.2"))
            continue;
        oxygens[count++] = arc;
        anionic += span_is(type, "O.co2");
        singles += ctab->bonds[arc->bond].type == CTAB_SINGLE;
    }
    if (count == 1 && anionic && singles && ctab->atoms[v].element == CARBON)
        ctab->atoms[oxygens[0]->atom].charge = -1;
    else if (anionic || (count > 1 && (singles == count || ctab->atoms[v].element == NITROGEN)))
        for (unsigned i = 0; i < count; i++)
            if (ctab->bonds[oxygens[i]->bond].type == CTAB_SINGLE
                    ? !ctab->atoms[oxygens[i]->atom].charge || singles == count
                    : count > 1 && !singles)
                ctab->bonds[oxygens[i]->bond].type = CTAB_AROMATIC;
}

/* The carbon of an amidinium ion may come with single bonds only. */
static void open_amidinium(struct ctab *ctab, uint32_t v)
{
    if (ctab_degree(ctab, v) != 3 || ctab_bond_sum(ctab, v) != 3 || ctab->atoms[v].charge)
        return;
    FOR_EACH_ARC (arc, ctab, v)
        if (ctab->atoms[arc->atom].element == NITROGEN)
            ctab->bonds[arc->bond].type = CTAB_AROMATIC;
}

static void apply_type(struct ctab *ctab, const struct mol2_atom *typed, uint32_t v)
{
    struct ctab_atom *atom = &ctab->atoms[v];
    struct span type = typed[v].type;
    int charge;
    atom->saturated = is_among(type, "C.3 c3 CT");
    if (span_is(type, "N.4")) {
        bool ligand = false;
        FOR_EACH_ARC (arc, ctab, v)
            ligand |= element_is_metal(ctab->atoms[arc->atom].element);
        atom->charge = (int8_t)(ligand ? atom->charge : 1);
    } else if (span_is(type, "C.cat")) {
        open_amidinium(ctab, v);
    } else if (ctab_degree(ctab, v) > 1) {
        open_acid(ctab, typed, v);
    } else if (!ctab_degree(ctab, v) && !atom->charge &&
               is_whole_charge(typed[v].partial_charge, &charge)) {
        atom->charge = (int8_t)charge;
    }
}

csia_status mol2_apply_types(struct ctab *ctab, const struct mol2_atom *typed, csia_error *error)
{
    bool force_field = false, partial = false;
    csia_status status = ctab_link(ctab, error);
    if (status == CSIA_OK)
        status = set_elements(ctab, typed, &force_field, error);
    double sum = 0;
    for (uint32_t v = 0; status == CSIA_OK && v < ctab->atom_count; v++) {
        apply_type(ctab, typed, v);
        sum += typed[v].partial_charge;
        partial |= typed[v].partial_charge != 0;
    }
    ctab->listing = force_field ? LISTS_ALL_AS_A_RULE : LISTS_ANY_HYDROGENS;
    /* The Gasteiger charges that come with Sybyl types may add up to anything. */
    ctab->has_net_charge = force_field && partial && is_whole_charge(sum, &ctab->net_charge);
    return status;
}
