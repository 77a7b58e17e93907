/* Queries that are valid, but seldom mean what their writers meant. */
#ifndef SEARCH_HINTS_H
#define SEARCH_HINTS_H

#include "base/watch.h"
#include "formats/records.h"
#include "smarts/query.h"

enum hint { HINT_BRACKET_HYDROGENS, HINT_KEKULE_RING, HINT_COUNT };

/* What the queries of one input call for. Starts as {0}. */
struct hints {
    size_t count[HINT_COUNT];
    char first[HINT_COUNT][200]; /* the name of the first query for each */
    struct converter scratch;
};

/* Each takes a query that was read without fault. */
csia_status hints_check_smiles(struct hints *hints, const char *name, const struct record *record,
                               csia_error *error);
csia_status hints_check_smarts(struct hints *hints, const char *name, const struct query *query,
                               csia_error *error);

/* Gives each hint once, however many queries call for it. */
csia_status hints_report(const struct hints *hints, const struct watch *watch, csia_error *error);
void hints_free(struct hints *hints);

#endif
