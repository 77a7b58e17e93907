/* core/ finds the largest substructure common to a set (search.h says how). This header is what
 * the rest of the library may see of a csia_core. */
#ifndef CORE_CORE_H
#define CORE_CORE_H

#include "smarts/smarts_writer.h"

#include <csia/core.h>

/* Where the core lies in each molecule that it covers; in none when there is no core. Graphs give
 * CSIA_ERR_ARGUMENT. Release it with core_occurrences_free(), whatever the status. */
csia_status core_occurrences(const csia_core *core, struct occurrences *occurrences,
                             csia_error *error);
void core_occurrences_free(struct occurrences *occurrences);

const csia_options *core_options(const csia_core *core);

/* The index in the caller's set of molecule m of the occurrences. */
size_t core_covered(const csia_core *core, size_t m);

#endif
