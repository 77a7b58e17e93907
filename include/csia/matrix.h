/* The similarities of a batch's pairs, as the rows of a matrix.
 * Include <csia/csia.h> rather than this file. */
#ifndef CSIA_MATRIX_H
#define CSIA_MATRIX_H

#include <csia/batch.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A row for each molecule of set 0, and a column for each of set 1, or without one for each of set
 * 0. A pair without a match has 0. With CSIA_PAIRS_UNORDERED each pair is compared once, and two
 * bytes of it are kept for the later row. One thread uses a matrix at a time. */
typedef struct csia_matrix csia_matrix;

/* For the positions from <= p < to of a batch that has its molecules, and outlives the matrix. They
 * are whole rows (see CSIA_BATCH_WHOLE_ROWS), and for CSIA_PAIRS_UNORDERED all; `to` may lie past
 * the end. Release the matrix with csia_matrix_free(). */
CSIA_API csia_status csia_matrix_new(const csia_batch *batch, uint64_t from, uint64_t to,
                                     csia_matrix **matrix, csia_error *error);
CSIA_API void csia_matrix_free(csia_matrix *matrix);

/* The csia_pair_visitor for the batch's run. It has no use for `context`. */
CSIA_API csia_status csia_matrix_encode(void *context, size_t a, size_t b,
                                        const csia_result *result, csia_sink *sink,
                                        csia_error *error);

/* Gets a row, which is valid during the call. Returns 0 to go on. */
typedef int csia_row_visitor(void *context, size_t row, const double *similarities);
/* Takes what the run gives its csia_output_visitor, and visits the rows that are then complete. A
 * batch without pairs delivers nothing, so end with no bytes and the position `to`. Stopping gives
 * CSIA_ERR_CANCELLED. */
CSIA_API csia_status csia_matrix_add(csia_matrix *matrix, const char *bytes, size_t length,
                                     uint64_t position, csia_row_visitor *visit, void *context,
                                     csia_error *error);
/* The diagonal holds each molecule's comparison with itself, which no batch counts. This says how
 * many of those were unproven. */
CSIA_API uint64_t csia_matrix_unproven(const csia_matrix *matrix);

#ifdef __cplusplus
}
#endif
#endif
