/* Reads an input to its end, and aborts if a molecule breaks the promises of molecule/molecule.h.
 */
#ifndef TESTS_READ_ALL_H
#define TESTS_READ_ALL_H

#include "base/unicode.h"
#include "formats/records.h"

#include <stdlib.h>
#include <string.h>

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

static inline bool are_bonded(const csia_molecule *molecule, uint32_t a, uint32_t b)
{
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        if ((bond->a == a && bond->b == b) || (bond->a == b && bond->b == a))
            return true;
    }
    return false;
}

static inline void check_stereo(const csia_molecule *m)
{
    for (uint32_t i = 0; i < m->centre_count; i++) {
        unsigned absent = 0;
        for (int k = 0; k < 4; k++) {
            uint32_t neighbour = m->centres[i].around[k];
            absent += neighbour == ATOM_NONE;
            require(neighbour == ATOM_NONE || are_bonded(m, m->centres[i].atom, neighbour));
        }
        require(absent <= 1);
    }
    for (uint32_t i = 0; i < m->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &m->stereo_bonds[i];
        require(are_bonded(m, bond->a, bond->b) && are_bonded(m, bond->a, bond->beside_a) &&
                are_bonded(m, bond->b, bond->beside_b));
    }
}

static inline void check_molecule(const csia_molecule *m)
{
    require(m->atom_count > 0 && m->name[0] &&
            (!m->record || m->record[m->record_length - 1] == '\n'));
    for (uint32_t v = 0; v < m->atom_count; v++)
        require(m->atoms[v].number >= 1 && m->atoms[v].number <= m->record_atoms &&
                m->atoms[v].element <= 118);
    for (uint32_t i = 0; i < m->bond_count; i++) {
        const struct bond *bond = &m->bonds[i];
        require(bond->a < m->atom_count && bond->b < m->atom_count && bond->a != bond->b);
        require(bond->order >= 1 && bond->order <= 4);
        require(!(bond->flags & BOND_AROMATIC) || (bond->flags & BOND_IN_RING));
    }
    for (uint32_t i = 0; i < m->hydrogen_count; i++)
        require(m->hydrogens[i].parent < m->atom_count);
    check_stereo(m);
    struct buffer valid = {0};
    append_as_utf8(&valid, m->name, strlen(m->name));
    require(strcmp(valid.data, m->name) == 0);
    buffer_free(&valid);
}

/* The size picks the other settings, so that they are covered too. */
static inline int read_all(const uint8_t *data, size_t size, enum input_format format)
{
    struct converter converter = {.file = "input",
                                  .settings = {.format = format,
                                               .smiles_column = size % 7 ? NULL : "2",
                                               .name_field = size % 5 ? NULL : "name",
                                               .largest_fragment = size % 3 == 0,
                                               .keep_records = true}};
    struct source *source;
    struct records *records = NULL;
    csia_error error;
    csia_status status = source_from_memory(converter.file, data, size, &source, &error);
    if (status == CSIA_OK)
        status = records_from_source(source, &converter.settings, &records, &error);
    /* A few compressed bytes can hold millions of records. */
    for (int count = 0; status == CSIA_OK || status == CSIA_ERR_RECORD; count++) {
        if (count == 10000) {
            status = CSIA_END;
            break;
        }
        struct record record;
        csia_molecule *molecule = NULL;
        status = records_next(records, &record, &error);
        if (status == CSIA_OK)
            status = record_to_molecule(&converter, &record, &molecule, &error);
        if (status == CSIA_OK)
            check_molecule(molecule);
        csia_molecule_free(molecule);
    }
    require(status == CSIA_END || status == CSIA_ERR_FORMAT || status == CSIA_ERR_LIMIT);
    records_free(records);
    converter_free(&converter);
    return 0;
}

#endif
