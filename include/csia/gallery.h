/* Many results as one SVG grid or one HTML page.
 * Include <csia/csia.h> rather than this file. */
#ifndef CSIA_GALLERY_H
#define CSIA_GALLERY_H

#include <csia/render.h>

#ifdef __cplusplus
extern "C" {
#endif

/* It shows the most similar pairs, or the first hits or molecules, that fit: 200 drawings in a grid
 * and 1,000 on a page. One thread uses a gallery at a time. After a failure it can only be freed.
 */
typedef struct csia_gallery csia_gallery;

/* Later releases may append values. */
typedef enum csia_gallery_kind {
    CSIA_GALLERY_PAIRS = 0, /* of two sets */
    CSIA_GALLERY_ALL = 1,   /* of one set; a page has a heat map of the column "similarity" */
    CSIA_GALLERY_SEARCH = 2,
    CSIA_GALLERY_CORE = 3
} csia_gallery_kind;

enum { CSIA_GALLERY_ATOM_NUMBERS = 1, CSIA_GALLERY_PAGE = 2 /* HTML rather than SVG */ };

/* `heading` names the inputs on a page. `options` are those that gave the results. Release the
 * gallery with csia_gallery_free(). */
CSIA_API csia_status csia_gallery_new(csia_gallery_kind kind, unsigned flags, const char *heading,
                                      const csia_options *options, csia_gallery **gallery,
                                      csia_error *error);
CSIA_API void csia_gallery_free(csia_gallery *gallery);

/* Adds a column, before any result. Columns are numbered from 0, and make the table of a page and
 * the captions of a grid; a grid of pairs without any has a sentence for a caption. The names of a
 * pair, "a" and "b", are filled in by the gallery. A number is written as in JSON, or is "". */
CSIA_API csia_status csia_gallery_add_column(csia_gallery *gallery, const char *name, int is_number,
                                             csia_error *error);
/* For pairs and cores: borrows a molecule. They are numbered from 0, as in a batch or a set. */
CSIA_API csia_status csia_gallery_add_molecule(csia_gallery *gallery, const csia_molecule *molecule,
                                               csia_error *error);

/* Turns a match of the molecules `a` and `b` into bytes, to be released with csia_string_free().
 * Threads may call it at once, such as those of a batch. */
CSIA_API csia_status csia_gallery_encode_pair(const csia_gallery *gallery, size_t a, size_t b,
                                              const csia_result *result, size_t match,
                                              csia_cell_reader *cell, void *context, char **bytes,
                                              size_t *length, csia_error *error);
/* Adds any number of pairs, so encoded. */
CSIA_API csia_status csia_gallery_add_pairs(csia_gallery *gallery, const char *bytes, size_t length,
                                            csia_error *error);
CSIA_API csia_status csia_gallery_add_hit(csia_gallery *gallery, csia_hit *hit, size_t entry,
                                          csia_cell_reader *cell, void *context, csia_error *error);
/* Shows the core in each molecule. The columns are those of the core, and go into a note. */
CSIA_API csia_status csia_gallery_add_core(csia_gallery *gallery, const csia_core *core,
                                           csia_cell_reader *cell, void *context,
                                           csia_error *error);

/* Makes the document, once; release it with csia_string_free(). `progress` may be NULL, and counts
 * drawings. */
CSIA_API csia_status csia_gallery_finish(csia_gallery *gallery, csia_progress_visitor *progress,
                                         void *context, char **document, csia_error *error);
/* How many results it was given, and how many of them the document shows. */
CSIA_API uint64_t csia_gallery_given(const csia_gallery *gallery);
CSIA_API uint64_t csia_gallery_shown(const csia_gallery *gallery);

#ifdef __cplusplus
}
#endif
#endif
