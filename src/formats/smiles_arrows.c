/* The ends of dative bonds go to Open Babel with mass numbers that no atom has. That puts them in
 * brackets with their hydrogens, and tells which they are in the text. */
#include "formats/smiles_arrows.h"

#include "base/error.h"
#include "base/span.h"
#include "molecule/ctab.h"
#include "molecule/openbabel/smiles_writer.h"

#include <stdlib.h>

enum { FIRST_LABEL = CTAB_MAX_ISOTOPE + 1, LABELS = 9999 - CTAB_MAX_ISOTOPE };

struct rewriter {
    const csia_molecule *molecule;
    struct buffer *out;
    uint32_t *labelled; /* the atom that has each label */
    uint32_t *branches; /* the atom before each open parenthesis */
    uint32_t *rings;    /* the atom at which each ring number is open, plus 2 */
    uint32_t previous;  /* ATOM_NONE for an atom without a label */
    char bond;          /* the symbol that is yet to be written, or 0 */
};

static uint32_t degree_of(const csia_molecule *molecule, uint32_t v)
{
    uint32_t degree = 0;
    for (uint32_t i = 0; i < molecule->bond_count; i++)
        degree += molecule->bonds[i].a == v || molecule->bonds[i].b == v;
    return degree;
}

/* A "/" stays where the donor has no other bond to tell its configuration by. */
static void put_bond(struct rewriter *r, uint32_t from, uint32_t to)
{
    const char *symbol = (char[]){r->bond, '\0'};
    bool slash = r->bond == '/' || r->bond == '\\';
    for (uint32_t i = 0; from != ATOM_NONE && to != ATOM_NONE && i < r->molecule->bond_count; i++) {
        const struct bond *bond = &r->molecule->bonds[i];
        bool forward = bond->a == from && bond->b == to;
        if ((bond->flags & BOND_DATIVE) && (forward || (bond->a == to && bond->b == from)) &&
            (!slash || degree_of(r->molecule, bond->a) > 2))
            symbol = forward ? "->" : "<-";
    }
    buffer_puts(r->out, symbol);
    r->bond = 0;
}

/* Each of these copies one token, and returns what follows it. */

static const char *copy_atom(struct rewriter *r, const char *at)
{
    char *rest = NULL;
    unsigned long label = *at == '[' && is_digit(at[1]) ? strtoul(at + 1, &rest, 10) : 0;
    uint32_t atom = label - FIRST_LABEL < LABELS ? r->labelled[label - FIRST_LABEL] : ATOM_NONE;
    const char *end = *at == '[' ? at + strcspn(at, "]") : at;
    end += *end != '\0';
    put_bond(r, r->previous, atom);
    r->previous = atom;
    if (atom != ATOM_NONE) {
        unsigned isotope = r->molecule->atoms[atom].isotope;
        buffer_printf(r->out, "[%.0u", isotope);
        at = rest;
    }
    buffer_append(r->out, at, (size_t)(end - at));
    return end;
}

static const char *copy_ring_number(struct rewriter *r, const char *at)
{
    size_t skipped = *at != '%' ? 0 : at[1] == '(' ? 2 : 1, digits = skipped + 1;
    if (skipped == 2)
        digits = strspn(at + 2, "0123456789");
    int number = 0;
    span_to_int((struct span){at + skipped, digits}, &number);
    uint32_t *opener = &r->rings[(uint32_t)number % (r->molecule->bond_count + 1)];
    put_bond(r, r->previous, *opener ? *opener - 2 : ATOM_NONE);
    *opener = *opener ? 0 : r->previous + 2;
    size_t length = skipped + digits + (skipped == 2);
    buffer_append(r->out, at, length);
    return at + length;
}

static void rewrite(struct rewriter *r, const char *at)
{
    for (uint32_t depth = 0; *at;) {
        if (strchr("-=#$:/\\", *at)) {
            r->bond = *at++;
        } else if (is_digit(*at) || *at == '%') {
            at = copy_ring_number(r, at);
        } else if (strchr("().", *at)) {
            if (*at == '(')
                r->branches[depth++] = r->previous;
            else
                r->previous = *at == ')' && depth ? r->branches[--depth] : ATOM_NONE;
            buffer_putc(r->out, *at++);
        } else {
            at = copy_atom(r, at);
        }
    }
}

/* Returns false when the labels run out. */
static bool label_ends(csia_molecule *copy, uint32_t *labelled)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < 2 * copy->bond_count; i++) {
        const struct bond *bond = &copy->bonds[i / 2];
        uint32_t v = i % 2 ? bond->a : bond->b;
        if (!(bond->flags & BOND_DATIVE) || copy->atoms[v].isotope >= FIRST_LABEL)
            continue;
        if (count == LABELS)
            return false;
        copy->atoms[v].isotope = (uint16_t)(FIRST_LABEL + count);
        labelled[count++] = v;
    }
    return true;
}

csia_status write_smiles_with_arrows(const csia_molecule *molecule, struct buffer *out,
                                     csia_error *error)
{
    bool dative = false;
    for (uint32_t i = 0; i < molecule->bond_count; i++)
        dative |= (molecule->bonds[i].flags & BOND_DATIVE) != 0;
    if (!dative)
        return write_smiles(molecule, out, error);
    csia_molecule *copy = molecule_new(molecule);
    uint32_t *words =
        calloc((size_t)LABELS + molecule->atom_count + molecule->bond_count + 1, sizeof *words);
    struct buffer text = {0};
    csia_status status;
    if (!copy || !words)
        status = FAIL_MEMORY(error);
    else if (!label_ends(copy, words))
        status = FAIL(error, CSIA_ERR_LIMIT, "too many dative bonds for a SMILES");
    else if ((status = write_smiles(copy, &text, error)) == CSIA_OK)
        rewrite(&(struct rewriter){molecule, out, words, words + LABELS,
                                   words + LABELS + molecule->atom_count, ATOM_NONE, 0},
                text.data);
    buffer_free(&text);
    free(words);
    csia_molecule_free(copy);
    return status == CSIA_OK && out->failed ? FAIL_MEMORY(error) : status;
}
