/* Indexes: molecules read once, with a screen for substructure search. csia_reader_open() and
 * csia_search_run() recognise one by its content. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_INDEX_H
#define CSIA_INDEX_H

#include <csia/search.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Writes the molecules of the inputs to `path`, which changes only if the call succeeds. Reads the
 * options for reading, and "threads". The visitors are as for csia_search_watch(). `molecules`,
 * unless it is NULL, receives their number; it is a failure to find none. */
CSIA_API csia_status csia_index_build(const char *const *inputs, size_t input_count,
                                      const char *path, const csia_options *options,
                                      csia_notice_visitor *notice, csia_progress_visitor *progress,
                                      void *context, uint64_t *molecules, csia_error *error);

#ifdef __cplusplus
}
#endif
#endif
