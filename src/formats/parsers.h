/* The parsers of one record each. They fill a cleared table and its name, and on failure return
 * CSIA_ERR_RECORD with the cause, and with `fault_line` set. */
#ifndef FORMATS_PARSERS_H
#define FORMATS_PARSERS_H

#include "base/error.h"
#include "base/span.h"
#include "molecule/ctab.h"

#define BAD_RECORD(error, ...) FAIL(error, CSIA_ERR_RECORD, __VA_ARGS__)

/* A blank and a CXSMILES block may follow the SMILES. */
csia_status parse_smiles(struct span smiles, struct ctab *ctab, csia_error *error);
/* Applies a block, from its first "|", to the table that its SMILES filled. */
csia_status parse_cxsmiles(struct span block, struct ctab *ctab, csia_error *error);
/* Whether the text is spelled like a SMILES, as a heading or a name is not. */
bool resembles_smiles(struct span text);

/* `name_field` is NULL, or the data field or CIF item to take the name from. */
csia_status parse_molfile(struct span text, const char *name_field, struct ctab *ctab,
                          csia_error *error);
csia_status parse_mol2(struct span text, struct ctab *ctab, csia_error *error);
csia_status parse_pdb(struct span text, struct ctab *ctab, csia_error *error);
csia_status parse_cif(struct span text, const char *name_field, struct ctab *ctab,
                      csia_error *error);
csia_status parse_pdbqt(struct span text, struct ctab *ctab, csia_error *error);
csia_status parse_xyz(struct span text, struct ctab *ctab, csia_error *error);
csia_status parse_cdxml(struct span text, struct ctab *ctab, csia_error *error);
csia_status parse_reply(struct span bytes, struct ctab *ctab, csia_error *error);

/* The AutoDock type that follows the partial charge of an atom line; empty for a line of PDB. */
struct span pdbqt_type(struct span line);

/* What the parsers share. */

/* The lines of a record. Taking one makes it the table's `fault_line`. */
struct cursor {
    struct span rest;
    uint32_t taken;
    struct ctab *ctab;
};

static inline bool cursor_next(struct cursor *cursor, struct span *line)
{
    if (!cursor->rest.length)
        return false;
    *line = span_split(&cursor->rest, '\n');
    cursor->ctab->fault_line = cursor->taken++;
    return true;
}

static inline struct ctab_atom *last_atom(const struct ctab *ctab)
{
    return &ctab->atoms[ctab->atom_count - 1];
}

static inline struct ctab_bond *last_bond(const struct ctab *ctab)
{
    return &ctab->bonds[ctab->bond_count - 1];
}

void set_name(struct ctab *ctab, struct span name);

#define WARN_OF_POLYMER "a polymer is read as the one unit drawn"
#define WARN_OF_LINK_NODE "a link node is read as the one unit drawn"
#define WARN_OF_MULTICENTRE "a bond to several atoms at once is read as one to a dummy atom"
#define WARN_OF_MEMBERS "the members of R groups are left out"

/* Warns that a label such as COOH is not there as atoms, unless it only names the atom. */
void note_alias(struct ctab *ctab, uint32_t v, struct span label);

/* The atomic number of a symbol in any case, or 0. */
unsigned element_named(struct span symbol);
/* Appends an atom by its element symbol in any case, or D or T. */
csia_status add_element(struct ctab *ctab, struct span symbol, csia_error *error);
/* Gives an atom that is there already the element. */
csia_status set_element(struct ctab *ctab, uint32_t v, struct span symbol, csia_error *error);
csia_status set_charge(struct ctab_atom *atom, int charge, csia_error *error);
/* Whether the value is within 0.02 of a charge that an atom can have. */
bool is_whole_charge(double value, int *charge);
/* Reads three words off `rest`. */
bool take_point(struct span *rest, double xyz[3]);

/* Finds atoms by the labels that a file gives them. Starts as {0}; the text is borrowed. */
struct atom_labels {
    struct atom_label *items;
    size_t count, capacity;
    bool sorted;
};

/* Labels the table's last atom. */
csia_status labels_add(struct atom_labels *labels, struct span label, const struct ctab *ctab,
                       csia_error *error);
/* Fails when no atom has the label, or more than one. */
csia_status labels_find(struct atom_labels *labels, struct span label, uint32_t *atom,
                        csia_error *error);
void labels_free(struct atom_labels *labels);

#endif
