/* formats/ turns bytes into molecules and back, the index included; records.h shows the steps.
 * This header is what a csia_reader holds, for code that converts records on threads of its own. */
#ifndef FORMATS_READER_H
#define FORMATS_READER_H

#include "formats/graph_file.h"
#include "formats/index.h"
#include "formats/records.h"
#include "rules/options.h"

/* Exactly one of `records`, `index` and `graphs.lines` is set. */
struct csia_reader {
    struct records *records;
    struct converter converter; /* its file and settings may be copied for another converter */
    struct index *index;
    uint64_t position; /* in the index */
    struct graph_file graphs;
    csia_status ending; /* CSIA_OK until reading has ended or failed for good */
    char smiles_column[sizeof((csia_options *)0)->smiles_column];
    char name_field[sizeof((csia_options *)0)->name_field];
};

/* As csia_reader_open(), but it takes SMARTS too, whose records the caller reads itself. */
csia_status reader_open(const char *input, const csia_options *options, csia_reader **opened,
                        csia_error *error);

#endif
