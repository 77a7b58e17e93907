#include "formats/parsers.h"

#include "base/unicode.h"
#include "molecule/periodic.h"

#include <math.h>
#include <stdlib.h>

void set_name(struct ctab *ctab, struct span name)
{
    name = span_trim(name);
    buffer_clear(&ctab->name);
    append_as_utf8(&ctab->name, name.text, name.length);
}

/* Such as C, C12, C1' or C4a on a carbon, and R1 or R' on a dummy. */
static bool is_atom_name(const struct ctab_atom *atom, struct span label)
{
    const char *symbol = atom->element ? element_symbol(atom->element) : "R";
    size_t letters = strlen(symbol), end = letters;
    if (!span_begins(label, symbol))
        return !atom->element && span_is(label, "*");
    while (end < label.length && is_digit(label.text[end]))
        end++;
    if (end > letters && end < label.length && strchr("AaBb", label.text[end]))
        end++;
    while (end < label.length && strchr("'\"*#", label.text[end]))
        end++;
    return end == label.length;
}

void note_alias(struct ctab *ctab, uint32_t v, struct span label)
{
    /* N3 at the end of a chain is an azide. */
    bool azide = span_is(label, "N3") && ctab->bond_count < 1000;
    uint32_t bonds = 0;
    for (uint32_t i = 0; azide && i < ctab->bond_count; i++)
        if (ctab->bonds[i].a == v || ctab->bonds[i].b == v)
            bonds += ctab_order(&ctab->bonds[i]);
    if (label.length && (bonds == 1 || !is_atom_name(&ctab->atoms[v], label)))
        ctab_warn(ctab, "the alias \"%.*s\" of atom %u is not expanded", SPAN_QUOTE(label), v + 1);
}

unsigned element_named(struct span symbol)
{
    int element = element_from_symbol(symbol.text, symbol.length);
    return element < 0 ? 0 : (unsigned)element;
}

csia_status set_element(struct ctab *ctab, uint32_t v, struct span symbol, csia_error *error)
{
    unsigned element = element_named(symbol);
    uint16_t isotope = element ? 0 : span_is(symbol, "D") ? 2 : span_is(symbol, "T") ? 3 : 0;
    if (!element && !isotope)
        return BAD_RECORD(error, "unknown element %.*s at atom %u", SPAN_QUOTE(symbol), v + 1);
    ctab->atoms[v].element = (uint8_t)(isotope ? HYDROGEN : element);
    ctab->atoms[v].isotope = isotope;
    return CSIA_OK;
}

csia_status add_element(struct ctab *ctab, struct span symbol, csia_error *error)
{
    csia_status status = ctab_add_atom(ctab, 0, ctab->fault_line, error);
    return status == CSIA_OK ? set_element(ctab, ctab->atom_count - 1, symbol, error) : status;
}

bool is_whole_charge(double value, int *charge)
{
    if (!(fabs(value) <= CTAB_MAX_CHARGE) || fabs(value - round(value)) > 0.02)
        return false;
    *charge = (int)round(value);
    return true;
}

csia_status set_charge(struct ctab_atom *atom, int charge, csia_error *error)
{
    if (abs(charge) > CTAB_MAX_CHARGE)
        return BAD_RECORD(error, "a charge of %d is beyond the limit of %d", charge,
                          CTAB_MAX_CHARGE);
    atom->charge = (int8_t)charge;
    return CSIA_OK;
}

bool take_point(struct span *rest, double xyz[3])
{
    for (int axis = 0; axis < 3; axis++)
        if (!span_to_double(span_word(rest), &xyz[axis]))
            return false;
    return true;
}

struct atom_label {
    struct span label;
    uint32_t atom;
};

/* Shorter labels come first, so rising numbers are in order as they stand. */
static int compare_labels(const void *left, const void *right)
{
    struct span a = ((const struct atom_label *)left)->label;
    struct span b = ((const struct atom_label *)right)->label;
    if (a.length != b.length)
        return a.length < b.length ? -1 : 1;
    return memcmp(a.text, b.text, a.length);
}

csia_status labels_add(struct atom_labels *labels, struct span label, const struct ctab *ctab,
                       csia_error *error)
{
    if (!array_reserve(&labels->items, &labels->capacity, labels->count + 1, sizeof *labels->items))
        return FAIL_MEMORY(error);
    struct atom_label *item = &labels->items[labels->count++];
    *item = (struct atom_label){label, ctab->atom_count - 1};
    labels->sorted = labels->count == 1 || (labels->sorted && compare_labels(item - 1, item) < 0);
    return CSIA_OK;
}

csia_status labels_find(struct atom_labels *labels, struct span label, uint32_t *atom,
                        csia_error *error)
{
    struct atom_label key = {label, 0}, *items = labels->items, *found = NULL;
    if (labels->count) {
        if (!labels->sorted)
            qsort(items, labels->count, sizeof key, compare_labels);
        labels->sorted = true;
        found = bsearch(&key, items, labels->count, sizeof key, compare_labels);
    }
    if (!found)
        return BAD_RECORD(error, "bond to atom %.*s, which does not exist", SPAN_QUOTE(label));
    if ((found > items && compare_labels(found - 1, found) == 0) ||
        (found + 1 < items + labels->count && compare_labels(found, found + 1) == 0))
        return BAD_RECORD(error, "two atoms have the label %.*s", SPAN_QUOTE(label));
    *atom = found->atom;
    return CSIA_OK;
}

void labels_free(struct atom_labels *labels)
{
    free(labels->items);
    *labels = (struct atom_labels){0};
}
