#include "network/network.h"

#include "base/error.h"
#include "network/link_file.h"

#include <stdlib.h>
#include <string.h>

csia_network *csia_network_new(void)
{
    return calloc(1, sizeof(csia_network));
}

void csia_network_free(csia_network *network)
{
    if (!network)
        return;
    for (unsigned type = 0; type < LINK_TYPES; type++)
        free(network->links.types[type].ends);
    names_free(&network->spaces);
    names_free(&network->nodes);
    buffer_free(&network->key);
    free(network);
}

static csia_status check_type(const csia_network *network, char type, bool declared,
                              csia_error *error)
{
    if (type < 'A' || type > 'Z')
        return FAIL(error, CSIA_ERR_ARGUMENT, "a link type is a capital letter from A to Z");
    if (network->links.types[type - 'A'].declared != declared)
        return FAIL(error, CSIA_ERR_ARGUMENT, "link type %c is %s", type,
                    declared ? "not declared" : "given twice");
    return CSIA_OK;
}

csia_status csia_network_add_type(csia_network *network, char type, unsigned flags,
                                  const char *from_space, const char *to_space, csia_error *error)
{
    csia_status status = check_type(network, type, false, error);
    if (status != CSIA_OK)
        return status;
    if (flags & ~(unsigned)CSIA_GRAPH_DIRECTED)
        return FAIL(error, CSIA_ERR_ARGUMENT, "unknown link flags %#x", flags);
    const char *spaces[] = {from_space ? from_space : "", to_space ? to_space : ""};
    for (int end = 0; end < 2; end++) {
        uint32_t space = names_add(&network->spaces, spaces[end], strlen(spaces[end]));
        if (space == NAME_NONE)
            return FAIL_MEMORY(error);
        network->space_of[type - 'A'][end] = (char)space;
    }
    network->links.types[type - 'A'] = (struct link_set){.declared = true, .directed = flags};
    return CSIA_OK;
}

static uint32_t add_node(csia_network *network, char space, const char *name)
{
    struct buffer *key = &network->key;
    buffer_clear(key);
    buffer_putc(key, space);
    buffer_puts(key, name);
    uint32_t node = key->failed ? NAME_NONE : names_add(&network->nodes, key->data, key->length);
    network->links.node_count = network->nodes.count;
    return node;
}

csia_status csia_network_add_link(csia_network *network, char type, const char *from,
                                  const char *to, csia_error *error)
{
    csia_status status = check_type(network, type, true, error);
    if (status != CSIA_OK)
        return status;
    const char *spaces = network->space_of[type - 'A'];
    struct link_set *links = &network->links.types[type - 'A'];
    if (spaces[0] == spaces[1] && strcmp(from, to) == 0)
        return CSIA_OK;
    if (links->count == GRAPH_MAX_SIZE || network->nodes.count + 2 > GRAPH_MAX_SIZE)
        return FAIL(error, CSIA_ERR_LIMIT,
                    "a network is limited to %u nodes, and as many links of a type",
                    GRAPH_MAX_SIZE);
    if (!array_reserve(&links->ends, &links->capacity, 2 * links->count + 2, sizeof *links->ends))
        return FAIL_MEMORY(error);
    uint32_t *ends = links->ends + 2 * links->count;
    if ((ends[0] = add_node(network, spaces[0], from)) == NAME_NONE ||
        (ends[1] = add_node(network, spaces[1], to)) == NAME_NONE)
        return FAIL_MEMORY(error);
    links->count++;
    return CSIA_OK;
}

struct destination {
    csia_network *network;
    char type;
};

static csia_status take_link(void *context, const char *from, const char *to, csia_error *error)
{
    const struct destination *destination = context;
    return csia_network_add_link(destination->network, destination->type, from, to, error);
}

csia_status csia_network_read_links(csia_network *network, char type, const char *path,
                                    csia_error *error)
{
    struct lines *lines;
    csia_status status = check_type(network, type, true, error);
    if (status != CSIA_OK || (status = lines_open(path, &lines, error)) != CSIA_OK)
        return status;
    status = link_file_read(lines, take_link, &(struct destination){network, type}, error);
    lines_free(lines);
    return status;
}

size_t csia_network_node_count(const csia_network *network)
{
    return network->nodes.count;
}

const char *csia_network_node_name(const csia_network *network, size_t node)
{
    return node < network->nodes.count ? names_get(&network->nodes, (uint32_t)node) + 1 : NULL;
}

const char *csia_network_node_space(const csia_network *network, size_t node)
{
    const char *name = csia_network_node_name(network, node);
    return name ? names_get(&network->spaces, (unsigned char)name[-1]) : NULL;
}

csia_status csia_motif_check(const csia_network *network, const char *motif, size_t *size,
                             csia_error *error)
{
    struct motif parsed;
    csia_status status = motif_parse(motif, &network->links, &parsed, error);
    if (size)
        *size = status == CSIA_OK ? parsed.size : 0;
    return status;
}
