/* The table of the shortest-path method: for each pair of pattern vertices, which pairs of target
 * vertices it may take. Pairs that ask the same share one matrix of bits. */
#ifndef MATCH_PATH_TABLE_H
#define MATCH_PATH_TABLE_H

#include "match/search.h"

/* Pattern vertices go by their depth in the plan. Starts as {0}. */
struct path_table {
    /* Once step a is mapped to v, step b may only take the vertices in row v of the matrix that
     * starts at word matrix_of[a * size + b] of `rows`. */
    size_t *matrix_of;
    uint64_t *rows;
};

/* False when the search must end, or when the table would be out of proportion to the target.
 * Call path_table_free() either way. */
bool path_table_fill(struct path_table *table, struct match_search *search);
void path_table_free(struct path_table *table);

#endif
