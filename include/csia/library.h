/* A database held in memory, with its screens, to be searched again and again.
 * Include <csia/csia.h> rather than this file. */
#ifndef CSIA_LIBRARY_H
#define CSIA_LIBRARY_H

#include <csia/batch.h>
#include <csia/search.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An index (see csia/index.h) that is mapped or lies in memory. It never changes, so threads may
 * share it. Release it with csia_library_free(). */
typedef struct csia_library csia_library;

/* Copies the molecules, and passes over those that are NULL. Each gets its place in the array, from
 * 1, as its record number. Reads the option "threads". `progress` may be NULL. */
CSIA_API csia_status csia_library_new(const csia_molecule *const *molecules, size_t count,
                                      const csia_options *options, csia_progress_visitor *progress,
                                      void *context, csia_library **library, csia_error *error);
/* Opens an index, or reads any other input as csia_index_build() does. */
CSIA_API csia_status csia_library_open(const char *input, const csia_options *options,
                                       csia_notice_visitor *notice, csia_progress_visitor *progress,
                                       void *context, csia_library **library, csia_error *error);
/* If the reader's input is an index, hands that over and ends the reading; else gives NULL. */
CSIA_API csia_library *csia_reader_take_library(csia_reader *reader);
/* From a copy of the bytes of an index. */
CSIA_API csia_status csia_library_from_bytes(const void *bytes, size_t size, csia_library **library,
                                             csia_error *error);
CSIA_API void csia_library_free(csia_library *library);

CSIA_API size_t csia_library_size(const csia_library *library);
/* The molecule at a position, from 0, or CSIA_END. Release it with csia_molecule_free(). */
CSIA_API csia_status csia_library_molecule(const csia_library *library, size_t position,
                                           csia_molecule **molecule, csia_error *error);
/* The bytes of its index, owned by the library. */
CSIA_API const void *csia_library_bytes(const csia_library *library, size_t *size);
/* Writes them to `path`, which changes only if the call succeeds. */
CSIA_API csia_status csia_library_save(const csia_library *library, const char *path,
                                       csia_error *error);

/* As csia_search_run(). */
CSIA_API csia_status csia_search_library(csia_search *search, const csia_library *library,
                                         csia_hit_visitor *visit, void *context, csia_error *error);
/* Where the target lies in the library or index that is being searched, from 0; otherwise 0. */
CSIA_API size_t csia_hit_position(const csia_hit *hit);

/* As csia_batch_add() for each molecule from position *next on, but they stay in the library, which
 * must outlive the batch. A set that is one whole library is screened as it lies, and only what
 * passes is read. After CSIA_ERR_RECORD, *next is past that molecule: call again for the rest. */
CSIA_API csia_status csia_batch_add_library(csia_batch *batch, int set, const csia_library *library,
                                            size_t *next, csia_error *error);

#ifdef __cplusplus
}
#endif
#endif
