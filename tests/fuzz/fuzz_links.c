/* The first line is a motif, and the rest a link file. Counting and listing must agree. */
#include "base/error.h"
#include "network/link_file.h"

#include <csia/csia.h>
#include <stdlib.h>
#include <string.h>

static csia_status add_both_ways(void *network, const char *from, const char *to, csia_error *error)
{
    if (!*from || !*to || csia_network_add_link(network, 'U', from, to, error) != CSIA_OK)
        abort();
    return csia_network_add_link(network, 'D', from, to, error);
}

static int tally(void *count, const uint32_t *nodes, size_t size)
{
    if (nodes[0] == nodes[size - 1])
        abort();
    ++*(uint64_t *)count;
    return 0;
}

static void count_and_list(const csia_network *network, const char *motif)
{
    csia_error error;
    csia_options *options = csia_options_new();
    csia_options_set(options, "threads", "1", NULL);
    csia_options_set(options, "max-nodes", "1000", NULL);
    uint64_t counted, listed = 0;
    csia_motif_search(network, motif, options, NULL, NULL, &counted, NULL, &error);
    csia_motif_search(network, motif, options, tally, &listed, NULL, NULL, &error);
    if (counted != listed)
        abort();
    csia_options_free(options);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    csia_error error;
    struct lines *lines;
    struct line line;
    if (lines_from_memory("fuzz", data, size, &lines, &error) != CSIA_OK)
        return 0;
    char *motif = lines_next(lines, &line, &error) == CSIA_OK ? strdup(line.text) : NULL;
    csia_network *network = csia_network_new();
    csia_network_add_type(network, 'U', 0, NULL, NULL, &error);
    csia_network_add_type(network, 'D', CSIA_GRAPH_DIRECTED, NULL, NULL, &error);
    if (motif) {
        link_file_read(lines, add_both_ways, network, &error);
        count_and_list(network, motif);
    }
    csia_network_free(network);
    free(motif);
    lines_free(lines);
    return 0;
}
