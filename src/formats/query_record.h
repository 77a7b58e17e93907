/* Reads a record as a query, in which wildcards, atom lists and query bonds are allowed. */
#ifndef FORMATS_QUERY_RECORD_H
#define FORMATS_QUERY_RECORD_H

#include "formats/records.h"
#include "smarts/query.h"

/* The query's name is left in the converter's table. A bad record gives CSIA_ERR_RECORD. */
csia_status record_to_query(struct converter *converter, const struct record *record,
                            const struct rules *rules, enum match_kind kind, struct query **query,
                            csia_error *error);

#endif
