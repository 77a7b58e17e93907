/* Puts molecules into an index, working out their fingerprints on all cores. */
#ifndef SEARCH_INDEX_BUILD_H
#define SEARCH_INDEX_BUILD_H

#include "base/watch.h"
#include "formats/index_writer.h"

/* Files, or else molecules as for csia_library_new(). */
struct index_input {
    const char *const *paths;
    const csia_molecule *const *molecules;
    size_t count;
};

/* Fills and commits the index, and counts its molecules. It is a failure to have none. */
csia_status index_build(struct index_writer *writer, struct index_input input,
                        const csia_options *options, const struct watch *watch, uint64_t *molecules,
                        csia_error *error);

#endif
