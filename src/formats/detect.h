/* Which format an input has. */
#ifndef FORMATS_DETECT_H
#define FORMATS_DETECT_H

#include "base/error.h"
#include "base/span.h"

enum input_format {
    INPUT_DETECT,
    INPUT_SMILES, /* also CSV and TSV */
    INPUT_SMARTS, /* a pattern and a name on each line; the records are RECORD_SMILES */
    INPUT_SDF,
    INPUT_MOL2,
    INPUT_PDB,
    INPUT_CIF,
    INPUT_PDBQT,
    INPUT_XYZ,
    INPUT_CDXML,
    INPUT_CDX,
    /* Open Babel reads the rest. */
    INPUT_INCHI,
    INPUT_CML,
    INPUT_OTHER
};

#define FORMAT_ID_SIZE 16

struct format_choice {
    enum input_format format;
    char id[FORMAT_ID_SIZE]; /* the name in lower case, by which Open Babel knows an INPUT_OTHER */
    bool vague;              /* as a suffix it says little, as "log" does, or names no input */
    bool binary;
};

/* What a name or suffix such as "sdf" stands for; the format is INPUT_DETECT for an unknown one. */
struct format_choice format_named(struct span name);

/* For messages: "a molfile or SD file". */
const char *input_format_title(enum input_format format);

bool shows_inchis(const char *preview);

/* By the text first, and by the path's suffix where the text leaves it open. Fails for a format
 * that it knows and cannot read. */
csia_status detect_format(const char *path, const char *preview, struct format_choice *choice,
                          csia_error *error);

#endif
