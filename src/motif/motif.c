#include "motif/motif.h"

#include "base/error.h"
#include "graph/symmetry.h"

#include <assert.h>
#include <string.h>

static size_t pairs_of(size_t nodes)
{
    return nodes * (nodes - 1) / 2;
}

static int letter_index(char letter, char first)
{
    return letter >= first && letter < first + LINK_TYPES ? letter - first : -1;
}

static int type_of(char letter)
{
    return letter_index(letter, letter >= 'a' ? 'a' : 'A');
}

static csia_status check_letters(const char *text, const struct network *network, csia_error *error)
{
    for (size_t at = 0; text[at]; at++) {
        int type = type_of(text[at]);
        if (type < 0 && text[at] != '0')
            return FAIL(error, CSIA_ERR_ARGUMENT, "position %zu: expected a letter or 0", at + 1);
        if (type >= 0 && !network->types[type].declared)
            return FAIL(error, CSIA_ERR_ARGUMENT,
                        "position %zu: unknown link type %c; no such links were given", at + 1,
                        'A' + type);
    }
    return CSIA_OK;
}

static csia_status count_nodes(size_t length, uint32_t *size, csia_error *error)
{
    if (length > pairs_of(MOTIF_MAX_NODES))
        return FAIL(error, CSIA_ERR_LIMIT,
                    "a motif is limited to %d nodes, which is a length of %zu", MOTIF_MAX_NODES,
                    pairs_of(MOTIF_MAX_NODES));
    if (!length)
        return FAIL(error, CSIA_ERR_ARGUMENT, "it is empty");
    for (*size = 2; pairs_of(*size) < length;)
        ++*size;
    if (pairs_of(*size) != length)
        return FAIL(
            error, CSIA_ERR_ARGUMENT,
            "a length of %zu is impossible: %u nodes have %zu pair%s, and %u nodes have %zu",
            length, *size - 1, pairs_of(*size - 1), *size > 3 ? "s" : "", *size, pairs_of(*size));
    return CSIA_OK;
}

csia_status motif_parse(const char *text, const struct network *network, struct motif *motif,
                        csia_error *error)
{
    csia_status status = check_letters(text, network, error);
    if (status == CSIA_OK)
        status = count_nodes(strlen(text), &motif->size, error);
    if (status != CSIA_OK) {
        error_prefix(error, "motif \"%.60s%s\": ", text, strlen(text) > 60 ? "..." : "");
        return status;
    }
    memset(motif->relation, RELATION_NONE, sizeof motif->relation);
    for (uint32_t later = 1; later < motif->size; later++) {
        for (uint32_t earlier = 0; earlier < later; earlier++, text++) {
            int type = type_of(*text);
            if (type < 0)
                continue;
            bool directed = network->types[type].directed, reversed = *text >= 'a';
            motif->relation[earlier][later] = (uint8_t)(2 * type + (directed && reversed));
            motif->relation[later][earlier] = (uint8_t)(2 * type + (directed && !reversed));
        }
    }
    return CSIA_OK;
}

/* From `start`, always the node with the most links to those before it, as the search tends to go.
 */
static void order_nodes(const struct motif *motif, uint32_t start, uint32_t *order)
{
    assert(start < motif->size && motif->size <= MOTIF_MAX_NODES);
    int links[MOTIF_MAX_NODES] = {0}; /* negative once ordered */
    for (uint32_t i = 0, next = start; i < motif->size; i++) {
        order[i] = next;
        links[next] = -2 * MOTIF_MAX_NODES;
        for (uint32_t x = 0; x < motif->size; x++)
            links[x] += motif->relation[order[i]][x] != RELATION_NONE;
        for (uint32_t x = 0; x < motif->size; x++)
            if (links[x] > links[next])
                next = x;
    }
}

/* The motif as a directed graph whose edge labels are its relations; NULL when memory is short. */
static csia_graph *graph_of(const struct motif *motif)
{
    uint32_t ends[2 * MOTIF_MAX_NODES * MOTIF_MAX_NODES], labels[MOTIF_MAX_NODES * MOTIF_MAX_NODES];
    size_t count = 0;
    for (uint32_t u = 0; u < motif->size; u++) {
        for (uint32_t x = 0; x < motif->size; x++) {
            ends[2 * count] = u;
            ends[2 * count + 1] = x;
            labels[count] = motif->relation[u][x];
            count += labels[count] != RELATION_NONE;
        }
    }
    csia_graph *graph;
    csia_graph_new(motif->size, NULL, count, ends, labels, CSIA_GRAPH_DIRECTED, &graph, NULL);
    return graph;
}

bool motif_break_symmetry(const struct motif *motif, uint32_t start, uint32_t *higher)
{
    uint32_t order[MOTIF_MAX_NODES], above[MOTIF_MAX_NODES];
    order_nodes(motif, start, order);
    csia_graph *graph = graph_of(motif);
    bool done = graph && graph_break_symmetry(graph, order, UINT64_MAX, above);
    csia_graph_free(graph);
    memset(higher, 0, motif->size * sizeof *higher);
    for (uint32_t x = 0; done && x < motif->size; x++)
        for (uint32_t lower = above[x]; lower != GRAPH_NONE; lower = above[lower])
            higher[lower] |= 1U << x;
    return done;
}
