/* XYZ files: the number of atoms, a title, then an element and a position on each line. */
#include "formats/parsers.h"

#include "molecule/ctab_geometry.h"

/* The element is a symbol, perhaps with a serial number after it, or an atomic number. */
static csia_status read_atom(struct span line, struct ctab *ctab, csia_error *error)
{
    struct span symbol = span_word(&line);
    double xyz[3];
    int element;
    if (!take_point(&line, xyz))
        return BAD_RECORD(error, "atom %u has no readable coordinates", ctab->atom_count + 1);
    bool numeric = span_to_int(symbol, &element) && element >= 1 && element <= 118;
    while (symbol.length > 1 && !is_digit(symbol.text[0]) &&
           is_digit(symbol.text[symbol.length - 1]))
        symbol.length--;
    csia_status status = numeric ? ctab_add_atom(ctab, (unsigned)element, ctab->fault_line, error)
                                 : add_element(ctab, symbol, error);
    if (status == CSIA_OK)
        memcpy(last_atom(ctab)->xyz, xyz, sizeof xyz);
    return status;
}

csia_status parse_xyz(struct span text, struct ctab *ctab, csia_error *error)
{
    struct cursor cursor = {text, 0, ctab};
    struct span line;
    int count;
    if (!cursor_next(&cursor, &line) || !span_to_int(line, &count))
        return BAD_RECORD(error, "the first line is not the number of atoms");
    if (cursor_next(&cursor, &line))
        set_name(ctab, line);
    csia_status status = CSIA_OK;
    while (status == CSIA_OK && cursor_next(&cursor, &line))
        if (span_trim(line).length)
            status = read_atom(line, ctab, error);
    if (status != CSIA_OK)
        return status;
    ctab->fault_line = 0;
    if (ctab->atom_count != (uint32_t)count)
        return BAD_RECORD(error, "%d atoms are announced, but %u follow", count, ctab->atom_count);
    return ctab_bonds_from_geometry(ctab, error);
}
