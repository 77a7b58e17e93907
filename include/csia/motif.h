/* Motifs in networks of typed links. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_MOTIF_H
#define CSIA_MOTIF_H

#include <csia/match.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Named nodes, and links of up to 26 types. Threads may share a network that none of them changes.
 */
typedef struct csia_network csia_network;

/* NULL when memory is short. Release with csia_network_free(). */
CSIA_API csia_network *csia_network_new(void);
CSIA_API void csia_network_free(csia_network *network);

/* Declares a link type, from 'A' to 'Z'. `flags` is 0 or CSIA_GRAPH_DIRECTED. The first name of
 * each link lies in the name space `from_space` and the second in `to_space`; equal names in
 * different spaces are different nodes. NULL stands for the space "". The strings are copied. */
CSIA_API csia_status csia_network_add_type(csia_network *network, char type, unsigned flags,
                                           const char *from_space, const char *to_space,
                                           csia_error *error);
/* Adds a link, and its nodes if they are new. A repeated link counts once, and a link from a node
 * to itself is ignored. */
CSIA_API csia_status csia_network_add_link(csia_network *network, char type, const char *from,
                                           const char *to, csia_error *error);
/* Adds the links of a file, compressed or not, or of "-". After a failure the network holds those
 * before the faulty line. */
CSIA_API csia_status csia_network_read_links(csia_network *network, char type, const char *path,
                                             csia_error *error);

/* Nodes are numbered from 0 in order of arrival. The strings are owned by the network and valid
 * until it changes; NULL for a number out of range. */
CSIA_API size_t csia_network_node_count(const csia_network *network);
CSIA_API const char *csia_network_node_name(const csia_network *network, size_t node);
CSIA_API const char *csia_network_node_space(const csia_network *network, size_t node);

/* A motif of up to 32 nodes is the link types of its pairs (1,2), (1,3), (2,3), (1,4), ...; "0"
 * asks for nothing, and lower case reverses a directed link. This checks one against the declared
 * types, and gives its number of nodes. */
CSIA_API csia_status csia_motif_check(const csia_network *network, const char *motif, size_t *size,
                                      csia_error *error);

/* Finds each instance once, however symmetric the motif. The visitor receives node numbers, on the
 * calling thread and in the same order for any "threads". Also reads "max-results", "timeout" and
 * "max-nodes", which hold for the whole search. The other arguments are as in csia_pattern_match().
 */
CSIA_API csia_status csia_motif_search(const csia_network *network, const char *motif,
                                       const csia_options *options, csia_match_visitor *visit,
                                       void *context, uint64_t *instances, int *proven,
                                       csia_error *error);

#ifdef __cplusplus
}
#endif
#endif
