/* Finding a graph within another. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_MATCH_H
#define CSIA_MATCH_H

#include <csia/molecule.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A graph prepared for searching. It never changes, so threads may share it. */
typedef struct csia_pattern csia_pattern;

/* Receives a match on the calling thread: mapping[i] is the image of vertex i, both counted from 0.
 * The array is valid during the call. Returning anything but 0 ends the search. */
typedef int csia_match_visitor(void *context, const uint32_t *mapping, size_t size);

/* Reads the options "induced", "exact", "matches", "algorithm", "max-results", "timeout" and
 * "max-nodes"; the last three hold for each target. The pattern keeps nothing of the graph. Release
 * it with csia_pattern_free(). */
CSIA_API csia_status csia_pattern_new(const csia_graph *graph, const csia_options *options,
                                      csia_pattern **pattern, csia_error *error);
/* The same for a record of a graph file, whose labels are names. */
CSIA_API csia_status csia_pattern_from_record(const csia_molecule *record,
                                              const csia_options *options, csia_pattern **pattern,
                                              csia_error *error);
CSIA_API void csia_pattern_free(csia_pattern *pattern);

/* Finds the pattern in a target with equal vertex and edge labels. CSIA_ERR_ARGUMENT when one graph
 * is directed and the other is not. Without a visitor it only counts, which is faster. `proven`
 * becomes 0 when the budget ran out, so that there may be more than `matches`; either pointer may
 * be NULL. A pattern without vertices matches nothing. CSIA_ERR_LIMIT when the count passes 64
 * bits. */
CSIA_API csia_status csia_pattern_match(const csia_pattern *pattern, const csia_graph *target,
                                        csia_match_visitor *visit, void *context, uint64_t *matches,
                                        int *proven, csia_error *error);
/* The same between records of graph files, whose labels are compared by name. A pattern from a
 * format without edge labels matches edges with any label. */
CSIA_API csia_status csia_pattern_match_record(const csia_pattern *pattern,
                                               const csia_molecule *target,
                                               csia_match_visitor *visit, void *context,
                                               uint64_t *matches, int *proven, csia_error *error);

#ifdef __cplusplus
}
#endif
#endif
