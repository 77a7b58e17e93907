#include "formats/parsers.h"

#include "base/unicode.h"
#include "molecule/periodic.h"

#include <stdlib.h>

void set_name(struct ctab *ctab, struct span name)
{
    name = span_trim(name);
    buffer_clear(&ctab->name);
    append_as_utf8(&ctab->name, name.text, name.length);
}

unsigned element_named(struct span symbol)
{
    int element = element_from_symbol(symbol.text, symbol.length);
    return element < 0 ? 0 : (unsigned)element;
}

csia_status add_element(struct ctab *ctab, struct span symbol, csia_error *error)
{
    unsigned element = element_named(symbol);
    uint16_t isotope = element ? 0 : span_is(symbol, "D") ? 2 : span_is(symbol, "T") ? 3 : 0;
    if (!element && !isotope)
        return BAD_RECORD(error, "unknown element %.*s at atom %u", SPAN_QUOTE(symbol),
                          ctab->atom_count + 1);
    csia_status status = ctab_add_atom(ctab, isotope ? HYDROGEN : element, ctab->fault_line, error);
    if (status == CSIA_OK)
        last_atom(ctab)->isotope = isotope;
    return status;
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
