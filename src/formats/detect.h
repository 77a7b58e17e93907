/* Which format an input has. */
#ifndef FORMATS_DETECT_H
#define FORMATS_DETECT_H

#include "base/error.h"

enum input_format {
    INPUT_DETECT,
    INPUT_SMILES, /* also CSV and TSV */
    INPUT_SMARTS, /* a pattern and a name on each line; the records are RECORD_SMILES */
    INPUT_SDF,
    INPUT_MOL2,
    INPUT_PDB,
    INPUT_CIF
};

/* The format that a name such as "sdf" or a path's suffix stands for, else INPUT_DETECT. */
enum input_format input_format_named(const char *name);
enum input_format input_format_of_path(const char *path);

/* For messages: "a molfile or SD file". */
const char *input_format_title(enum input_format format);

/* By the text first, and by the path's suffix where the text leaves it open. Fails for a format
 * that it knows and cannot read. */
csia_status detect_format(const char *path, const char *preview, enum input_format *format,
                          csia_error *error);

#endif
