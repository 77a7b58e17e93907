/* Structures with their figures, as SDF or SMILES. */
#ifndef CLI_STRUCTURE_OUTPUT_H
#define CLI_STRUCTURE_OUTPUT_H

#include "gallery.h"

/* What csia_result_structure() calls the run's format. */
static inline const char *structure_format(const struct run *run)
{
    return run->format == FORMAT_SDF ? "mol" : "smi";
}

/* Appends one record. The table's columns become data fields, or with --fields further columns of
 * a SMILES line. */
void put_structure(const struct table *table, const char *structure, const char *title,
                   cell_writer *cell, void *row, struct text *out);

#endif
