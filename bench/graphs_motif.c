/* Every instance of a motif. csia starts from the links as they were read, repeats and all, and
 * hands each instance to a visitor; igraph starts from a finished simple graph. */
#include "graphs.h"

#include "network/network.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A simple graph whose edge colours are sets of link types. */
struct coloured {
    igraph_t graph;
    igraph_vector_int_t types;
};

struct problem {
    csia_network *network;
    const char *motif;
    csia_options *options;
    struct coloured pattern, target;
};

static uint64_t run_csia(const void *context)
{
    const struct problem *p = context;
    uint64_t visited = 0;
    require(csia_motif_search(p->network, p->motif, p->options, tally_match, &visited, NULL, NULL,
                              NULL),
            NULL);
    return visited;
}

static igraph_bool_t has_type(const igraph_t *target, const igraph_t *pattern,
                              const igraph_integer_t target_edge,
                              const igraph_integer_t pattern_edge, void *context)
{
    (void)target;
    (void)pattern;
    const struct problem *p = context;
    return (VECTOR(p->target.types)[target_edge] & VECTOR(p->pattern.types)[pattern_edge]) != 0;
}

static uint64_t run_vf2(const void *context)
{
    const struct problem *p = context;
    igraph_integer_t count;
    igraph_count_subisomorphisms_vf2(&p->target.graph, &p->pattern.graph, NULL, NULL, NULL, NULL,
                                     &count, NULL, has_type, (void *)p);
    return (uint64_t)count;
}

static uint64_t run_lister(const void *context)
{
    const struct problem *p = context;
    igraph_vector_int_t corners;
    igraph_vector_int_init(&corners, 0);
    igraph_list_triangles(&p->target.graph, &corners);
    uint64_t count = (uint64_t)igraph_vector_int_size(&corners) / 3;
    igraph_vector_int_destroy(&corners);
    return count;
}

static bool uses(const char *motif, int type)
{
    return strchr(motif, 'A' + type) || strchr(motif, 'a' + type);
}

/* Takes only the links that the motif names, and directions only if one of those has them. */
static void colour_links(struct coloured *out, const struct network *network, const char *motif)
{
    bool directed = false;
    for (int type = 0; type < LINK_TYPES; type++)
        directed |= uses(motif, type) && network->types[type].directed;
    igraph_vector_int_t ends, types;
    igraph_vector_int_init(&ends, 0);
    igraph_vector_int_init(&types, 0);
    for (int type = 0; type < LINK_TYPES; type++) {
        const struct link_set *links = &network->types[type];
        size_t stride = directed && !links->directed ? 1 : 2;
        for (size_t end = 0; uses(motif, type) && end < 2 * links->count; end += stride) {
            igraph_vector_int_push_back(&ends, links->ends[end]);
            igraph_vector_int_push_back(&ends, links->ends[end ^ 1]);
            igraph_vector_int_push_back(&types, 1 << type);
        }
    }
    igraph_create(&out->graph, &ends, network->node_count, directed);
    igraph_simplify(&out->graph, true, true, NULL);
    igraph_vector_int_init(&out->types, igraph_ecount(&out->graph));
    for (igraph_integer_t i = 0, edge; i < igraph_vector_int_size(&types); i++) {
        igraph_get_eid(&out->graph, &edge, VECTOR(ends)[2 * i], VECTOR(ends)[2 * i + 1], true,
                       true);
        VECTOR(out->types)[edge] |= VECTOR(types)[i];
    }
    igraph_vector_int_destroy(&ends);
    igraph_vector_int_destroy(&types);
}

static void coloured_free(struct coloured *coloured)
{
    igraph_destroy(&coloured->graph);
    igraph_vector_int_destroy(&coloured->types);
}

static csia_network *new_pgs_network(void)
{
    csia_network *network = csia_network_new();
    require(network ? CSIA_OK : CSIA_ERR_MEMORY, NULL);
    for (const char *type = "PGS"; *type; type++)
        require(csia_network_add_type(network, *type, *type == 'S' ? CSIA_GRAPH_DIRECTED : 0, NULL,
                                      NULL, NULL),
                NULL);
    return network;
}

static void read_links(const struct settings *settings, csia_network *network, char type,
                       const char *name)
{
    char path[4096];
    csia_error error;
    snprintf(path, sizeof path, "%s/networks/%s.txt", settings->data, name);
    require(csia_network_read_links(network, type, path, &error), &error);
}

static void colour_motif(struct coloured *out, const char *motif)
{
    csia_network *network = new_pgs_network();
    const char *letter = motif;
    for (char later[] = "b"; *letter; later[0]++) {
        for (char earlier[] = "a"; earlier[0] < later[0]; earlier[0]++, letter++) {
            bool reversed = *letter >= 'a';
            require(csia_network_add_link(network, (char)(reversed ? *letter - 'a' + 'A' : *letter),
                                          reversed ? later : earlier, reversed ? earlier : later,
                                          NULL),
                    NULL);
        }
    }
    colour_links(out, &network->links, motif);
    csia_network_free(network);
}

/* `totals` has csia's time, then the peer's. Returns their ratio. */
static double print_row(const char *name, struct timing own, struct timing peer,
                        struct timing *totals)
{
    printf("%s\t%" PRIu64, name, own.count);
    print_timing(own, totals);
    print_timing(peer, totals ? totals + 1 : NULL);
    printf("\t%.1f\n", peer.seconds / own.seconds);
    if (totals)
        totals->count += own.count;
    return peer.seconds / own.seconds;
}

void bench_motifs(const struct settings *settings)
{
    /* VF2 finds an instance once for each of the motif's symmetries. */
    static const struct {
        const char *motif;
        uint64_t symmetries;
    } cases[] = {{"GGG", 6},
                 {"SSS", 1},
                 {"GPS", 1},
                 {"SsS", 3},
                 {"SSG", 2},
                 {"SsG", 1},
                 {"GGS", 1},
                 {"GGP", 2},
                 {"ssG", 2},
                 {"PGSPGS", 1},
                 {"GGGGGGGGGGGGGGGGGGGGGGGGGGGG", 40320},
                 {"GGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGG", 3628800}};
    struct problem p = {.network = new_pgs_network(), .options = exhaustive_options()};
    read_links(settings, p.network, 'P', "Pu");
    read_links(settings, p.network, 'G', "Gu");
    read_links(settings, p.network, 'S', "Sd");
    puts("\nPGS motif\tinstances\tcsia\tVF2\tratio");
    struct timing totals[2] = {{0}};
    double log_ratios = 0;
    unsigned i = 0;
    for (; i < sizeof cases / sizeof *cases && i < settings->sample; i++) {
        p.motif = cases[i].motif;
        colour_links(&p.target, &p.network->links, p.motif);
        colour_motif(&p.pattern, p.motif);
        struct timing own = time_work(settings, run_csia, &p),
                      peer = time_peer(settings, run_vf2, &p);
        require_count(peer, own.count * cases[i].symmetries);
        log_ratios += log(print_row(p.motif, own, peer, totals));
        coloured_free(&p.target);
        coloured_free(&p.pattern);
    }
    print_row("total", totals[0], totals[1], NULL);
    printf("VF2 / csia: geometric mean %.1f\n", exp(log_ratios / i));
    csia_network_free(p.network);
    csia_options_free(p.options);
}

void bench_triangles(const struct settings *settings)
{
    static const char *const names[] = {"Wiki-Vote", "p2p-Gnutella08", "p2p-Gnutella30",
                                        "CA-CondMat", "CA-HepTh"};
    struct problem p = {.motif = "GGG", .options = exhaustive_options()};
    puts("\ntriangles\tinstances\tcsia\tigraph_list_triangles\tratio");
    struct timing totals[2] = {{0}};
    for (unsigned i = 0; i < sizeof names / sizeof *names && i < settings->sample; i++) {
        p.network = new_pgs_network();
        read_links(settings, p.network, 'G', names[i]);
        colour_links(&p.target, &p.network->links, p.motif);
        struct timing own = time_work(settings, run_csia, &p);
        struct timing peer = time_peer(settings, run_lister, &p);
        require_count(peer, own.count);
        print_row(names[i], own, peer, totals);
        coloured_free(&p.target);
        csia_network_free(p.network);
    }
    print_row("total", totals[0], totals[1], NULL);
    csia_options_free(p.options);
}
