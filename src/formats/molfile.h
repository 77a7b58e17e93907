/* What the splitter and the parsers of both molfile versions share. */
#ifndef FORMATS_MOLFILE_H
#define FORMATS_MOLFILE_H

#include "formats/parsers.h"

enum { MOLFILE_ZERO_ORDER = 0, MOLFILE_COORDINATE = 9, MOLFILE_HYDROGEN_BOND = 10 };

/* The counts of a counts line, or the atoms and type of a bond line: numbers in columns of three,
 * or else separated by blanks. The first `needed` must be there; those missing after are 0. */
bool molfile_numbers(struct span line, int *numbers, int needed, int count);
/* Only one that names its version. */
bool molfile_is_counts_line(struct span line);
bool molfile_is_atom_line(struct span line);
bool molfile_is_end(struct span line);

/* Appends an atom by any symbol of a molfile: an element, a dummy or a query atom. */
csia_status molfile_add_atom(struct ctab *ctab, struct span symbol, csia_error *error);
/* The atoms are counted from 0. A hydrogen bond becomes CTAB_NO_BOND. */
csia_status molfile_add_bond(struct ctab *ctab, uint32_t a, uint32_t b, int type,
                             enum ctab_mark mark, int topology, csia_error *error);

/* Makes the atom a list that is still empty, or with `negated` still holds every element. */
void molfile_start_list(struct ctab_atom *atom, bool negated);
csia_status molfile_extend_list(struct ctab_atom *atom, struct span symbol, bool negated,
                                csia_error *error);

/* Sets a property by its name in either version (CHG, RAD, ISO or MASS, VAL, CFG, HYD, or a demand
 * of a query), and ignores any other. */
csia_status molfile_set_property(struct ctab_atom *atom, struct span name, int value,
                                 csia_error *error);

/* A data Sgroup. Its lists are numbers with blanks between them. */
struct sgroup {
    struct span field, data, atoms, bonds;
};

/* Applies a group that states hydrogens, charges or bond orders. `labels` is NULL in V2000. */
csia_status molfile_apply_sgroup(struct ctab *ctab, struct sgroup group, struct atom_labels *labels,
                                 csia_error *error);
/* Warns if the type of an Sgroup is that of a polymer. */
void molfile_note_sgroup(struct ctab *ctab, struct span type);
/* What the ZBO field does: gives a bond, counted from 1, any order from 0 to 4. */
void molfile_set_order(struct ctab *ctab, int bond, int order);

/* Each starts after the counts line, and reads as far as "M  END". */
csia_status parse_v2000(struct cursor *cursor, struct span counts, csia_error *error);
csia_status parse_v3000(struct cursor *cursor, csia_error *error);

#endif
