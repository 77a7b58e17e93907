/* The block of ChemAxon's extended SMILES: fields such as "C:3.2,5.4" with commas between them.
 * Atoms and bonds are counted from 0, and a ring bond where it closes. */
#include "formats/parsers.h"

#include <stdlib.h>

struct parser {
    struct ctab *ctab;
    struct span field; /* the name of the one in hand */
};

static bool take_index(struct span *item, uint32_t count, uint32_t *index)
{
    int value;
    if (!span_to_int(span_split(item, '.'), &value) || value < 0 || (uint32_t)value >= count)
        return false;
    *index = (uint32_t)value;
    return true;
}

/* The names of fields differ by case. */
static bool in_field(const struct parser *p, const char *name)
{
    return p->field.length == strlen(name) && span_starts(p->field, name);
}

static int compare_centres(const void *atom, const void *centre)
{
    uint32_t a = *(const uint32_t *)atom, b = ((const struct stereo_centre *)centre)->atom;
    return (a > b) - (a < b);
}

static void forget_neighbour(struct ctab *ctab, uint32_t v, uint32_t neighbour)
{
    struct stereo_centre *centre =
        ctab->centre_count
            ? bsearch(&v, ctab->centres, ctab->centre_count, sizeof *centre, compare_centres)
            : NULL;
    for (int k = 0; centre && k < 4; k++)
        if (centre->around[k] == neighbour)
            centre->around[k] = ATOM_NONE;
}

/* "C:" and "H:" name an atom and one of its bonds. */
static bool read_weak_bond(const struct parser *p, struct span item)
{
    struct ctab *ctab = p->ctab;
    uint32_t v, i;
    if (!take_index(&item, ctab->atom_count, &v) || !take_index(&item, ctab->bond_count, &i))
        return false;
    struct ctab_bond *bond = &ctab->bonds[i];
    if ((bond->a != v && bond->b != v) || bond->type == CTAB_NO_BOND)
        return false;
    if (in_field(p, "C")) {
        ctab_make_dative(bond, v);
    } else {
        bond->type = CTAB_NO_BOND;
        forget_neighbour(ctab, bond->a, bond->b);
        forget_neighbour(ctab, bond->b, bond->a);
    }
    return true;
}

/* Returns false when the item does not fit the molecule. */
static bool read_item(const struct parser *p, struct span item)
{
    struct ctab *ctab = p->ctab;
    uint32_t index;
    if (in_field(p, "C") || in_field(p, "H"))
        return read_weak_bond(p, item);
    if (p->field.length == 2 && p->field.text[0] == '^') {
        char kind = p->field.text[1]; /* 1; 2 to 4 for divalent; 5 to 7 for trivalent */
        if (kind < '1' || kind > '7' || !take_index(&item, ctab->atom_count, &index))
            return false;
        ctab->atoms[index].unpaired = (uint8_t)((kind - '0' + 4) / 3);
        return true;
    }
    bool zero = in_field(p, "Z"), cis = in_field(p, "c"), trans = in_field(p, "t");
    if (!zero && !cis && !trans && !in_field(p, "ctu"))
        return true;
    if (!take_index(&item, ctab->bond_count, &index))
        return false;
    struct ctab_bond *bond = &ctab->bonds[index];
    if (zero && bond->type != CTAB_NO_BOND)
        ctab_make_coordinate(ctab, bond);
    else if (bond->type == CTAB_DOUBLE)
        bond->mark = cis ? MARK_CIS : trans ? MARK_TRANS : MARK_EITHER;
    return true;
}

static void warn_of_field(const struct parser *p)
{
    static const char *const warnings[][2] = {
        {"m", WARN_OF_MULTICENTRE},
        {"LN", WARN_OF_LINK_NODE},
        {"Sg", WARN_OF_POLYMER},
        {"RG", WARN_OF_MEMBERS},
        {"rb", "the ring bond counts of the CXSMILES block are ignored"},
        {"s", "the substitution counts of the CXSMILES block are ignored"},
        {"u", "the unsaturation marks of the CXSMILES block are ignored"}};
    for (size_t i = 0; i < sizeof warnings / sizeof *warnings; i++)
        if (in_field(p, warnings[i][0]))
            ctab_warn(p->ctab, "%s", warnings[i][1]);
}

/* "$;;Ph_p;_R1$": a label for each atom, unless they are values. Other labels than those of
 * pseudoatoms only name an atom that is an element. */
static void read_labels(struct ctab *ctab, struct span labels)
{
    for (uint32_t v = 0; !span_starts(labels, "_AV:") && v < ctab->atom_count; v++) {
        struct span label = span_split(&labels, ';');
        if (!ctab->atoms[v].element && !span_starts(label, "_") && !span_is(label, "star_e"))
            note_alias(ctab, v, span_split(&label, '_'));
    }
}

/* Up to a comma or the closing bar, outside the braces that hold the members of R groups. */
static struct span take_item(struct span *rest)
{
    size_t length = 0;
    for (size_t depth = 0; length < rest->length; length++) {
        char c = rest->text[length];
        if (!depth && (c == ',' || c == '|'))
            break;
        depth += c == '{' || c == '(';
        depth -= depth && (c == '}' || c == ')');
    }
    struct span item = span_cut(*rest, 0, length);
    *rest = span_from(*rest, length);
    return item;
}

csia_status parse_cxsmiles(struct span block, struct ctab *ctab, csia_error *error)
{
    struct parser p = {ctab, span_of("")};
    struct span rest = span_from(block, 1);
    while (rest.length && rest.text[0] != '|') {
        if (rest.text[0] == ',' || rest.text[0] == '$') {
            bool labels = rest.text[0] == '$';
            rest = span_from(rest, 1);
            if (labels)
                read_labels(ctab, span_split(&rest, '$'));
            continue;
        }
        struct span item = take_item(&rest);
        if (!is_digit(item.text[0])) {
            bool named = span_has(item, ':');
            p.field = span_cut(span_split(&item, ':'), 0, named ? SIZE_MAX : 0);
            warn_of_field(&p);
        }
        if (item.length && !read_item(&p, item))
            return BAD_RECORD(error, "the CXSMILES field \"%.*s:%.*s\" does not fit the molecule",
                              SPAN_QUOTE(p.field), SPAN_QUOTE(item));
    }
    if (!rest.length && span_has(block, ':'))
        ctab_warn(ctab, "the CXSMILES block is not closed; in a CSV file it needs quotes");
    ctab_drop_non_bonds(ctab);
    return CSIA_OK;
}
