/* What a match leaves of one molecule. */
#ifndef DEPICT_REST_H
#define DEPICT_REST_H

#include "base/buffer.h"
#include "smarts/smarts_writer.h"

/* Appends the SMILES of molecule m without the substructure, as csia_result_rest() describes it. */
csia_status write_rest(const struct occurrences *all, size_t m, struct buffer *out,
                       csia_error *error);

#endif
