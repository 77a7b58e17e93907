/* Every mapping of a pattern in a target. Each algorithm of csia hands every mapping to a visitor,
 * as the peers go through every one; the column "count" is "auto" without a visitor. */
#include "graphs.h"

#include "formats/names.h"
#include "graph/graph.h"
#include "molecule/molecule.h"
#include "support/random.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char *const algorithms[] = {"auto", "ri", "ri-ds", "ri-dspm", "paths"};
enum { AUTO, PATHS = 4, COUNT, VF2, LAD, BETTER, COLUMNS };

struct side {
    const csia_molecule *record; /* NULL for a random graph */
    const csia_graph *graph;
    igraph_t peer, complete; /* igraph's VF2 is induced only on a complete graph of two colours */
    igraph_vector_int_t colours, joined;
};

struct problem {
    struct side pattern, target;
    csia_options *options;
    csia_match_visitor *visit;
    bool induced;
};

struct totals {
    struct timing columns[COLUMNS];
    double log_ratios, least_ratio;
    unsigned rows;
};

static uint64_t run_csia(const void *context)
{
    const struct problem *p = context;
    csia_pattern *pattern;
    uint64_t matches, visited = 0;
    if (p->pattern.record) {
        require(csia_pattern_from_record(p->pattern.record, p->options, &pattern, NULL), NULL);
        require(csia_pattern_match_record(pattern, p->target.record, p->visit, &visited, &matches,
                                          NULL, NULL),
                NULL);
    } else {
        require(csia_pattern_new(p->pattern.graph, p->options, &pattern, NULL), NULL);
        require(
            csia_pattern_match(pattern, p->target.graph, p->visit, &visited, &matches, NULL, NULL),
            NULL);
    }
    csia_pattern_free(pattern);
    return p->visit ? visited : matches;
}

static uint64_t run_vf2(const void *context)
{
    const struct problem *p = context;
    const struct side *a = &p->target, *b = &p->pattern;
    igraph_integer_t count;
    if (p->induced)
        igraph_count_subisomorphisms_vf2(&a->complete, &b->complete, NULL, NULL, &a->joined,
                                         &b->joined, &count, NULL, NULL, NULL);
    else
        igraph_count_subisomorphisms_vf2(&a->peer, &b->peer, &a->colours, &b->colours, NULL, NULL,
                                         &count, NULL, NULL, NULL);
    return (uint64_t)count;
}

static uint64_t run_lad(const void *context)
{
    const struct problem *p = context;
    igraph_vector_int_list_t domains, maps;
    igraph_vector_int_list_init(&domains, p->pattern.graph->vertex_count);
    igraph_vector_int_list_init(&maps, 0);
    for (uint32_t u = 0; u < p->pattern.graph->vertex_count; u++)
        for (uint32_t v = 0; v < p->target.graph->vertex_count; v++)
            if (VECTOR(p->pattern.colours)[u] == VECTOR(p->target.colours)[v])
                igraph_vector_int_push_back(igraph_vector_int_list_get_ptr(&domains, u), v);
    igraph_bool_t found;
    igraph_subisomorphic_lad(&p->pattern.peer, &p->target.peer, &domains, &found, NULL, &maps,
                             p->induced, 0);
    uint64_t count = (uint64_t)igraph_vector_int_list_size(&maps);
    igraph_vector_int_list_destroy(&domains);
    igraph_vector_int_list_destroy(&maps);
    return count;
}

static void side_init(struct side *side, const csia_graph *graph)
{
    *side = (struct side){.graph = graph};
    igraph_vector_int_t ends;
    igraph_vector_int_init(&ends, 0);
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        for (uint32_t arc = graph->out.first[v]; arc < graph->out.first[v + 1]; arc++) {
            if (!graph->directed && graph->out.vertex[arc] < v)
                continue;
            igraph_vector_int_push_back(&ends, v);
            igraph_vector_int_push_back(&ends, graph->out.vertex[arc]);
        }
    }
    igraph_create(&side->peer, &ends, graph->vertex_count, graph->directed);
    igraph_vector_int_destroy(&ends);
    igraph_vector_int_init(&side->colours, graph->vertex_count);
}

static void side_free(struct side *side)
{
    igraph_destroy(&side->peer);
    igraph_vector_int_destroy(&side->colours);
    if (side->record)
        return;
    igraph_destroy(&side->complete);
    igraph_vector_int_destroy(&side->joined);
}

static void print_header(const char *title)
{
    printf("\n%s\tmatches", title);
    for (int i = AUTO; i <= PATHS; i++)
        printf("\t%s", algorithms[i]);
    puts("\tcount\tVF2\tLAD\tbetter\tratio");
}

/* The ratio is that of the better peer to the column `judged`. */
static void run_problem(const struct settings *settings, struct problem *p, int judged,
                        struct totals *totals)
{
    struct timing row[COLUMNS];
    for (int i = AUTO; i <= COUNT; i++) {
        require(csia_options_set(p->options, "algorithm", algorithms[i % COUNT], NULL), NULL);
        p->visit = i == COUNT ? NULL : tally_match;
        row[i] = time_work(settings, run_csia, p);
    }
    row[VF2] = time_peer(settings, run_vf2, p);
    row[LAD] = time_peer(settings, run_lad, p);
    row[BETTER] = row[VF2].seconds < row[LAD].seconds ? row[VF2] : row[LAD];
    struct timing finished = row[0];
    for (int i = 1; i < COLUMNS && finished.cut; i++)
        finished = row[i];
    printf("\t%" PRIu64, finished.count);
    for (int i = 0; i < COLUMNS; i++) {
        require_count(row[i], finished.count);
        print_timing(row[i], &totals->columns[i]);
    }
    double ratio = row[BETTER].seconds / row[judged].seconds;
    printf("\t%.1f\n", ratio);
    totals->log_ratios += log(ratio);
    if (!totals->rows++ || ratio < totals->least_ratio)
        totals->least_ratio = ratio;
}

static void print_totals(const struct totals *totals, int judged)
{
    printf("total\t");
    for (int i = 0; i < COLUMNS; i++)
        print_timing(totals->columns[i], NULL);
    printf("\t%.1f\nbetter peer / %s: geometric mean %.1f, least %.1f\n",
           totals->columns[BETTER].seconds / totals->columns[judged].seconds, algorithms[judged],
           exp(totals->log_ratios / totals->rows), totals->least_ratio);
}

static void side_from_record(struct side *side, const csia_molecule *record, struct names *colours)
{
    const struct named_graph *named = record->named;
    side_init(side, named->graph);
    side->record = record;
    for (uint32_t v = 0; v < named->graph->vertex_count; v++) {
        const char *name = named->vertex_names[named->graph->label[v]];
        VECTOR(side->colours)[v] = names_add(colours, name, strlen(name));
    }
}

static csia_reader *open_graphs(const struct settings *settings, const char *name,
                                const char *suffix)
{
    char path[4096];
    csia_error error;
    csia_reader *reader;
    snprintf(path, sizeof path, "%s/graphs/%s%s", settings->data, name, suffix);
    require(csia_reader_open(path, NULL, &reader, &error), &error);
    return reader;
}

static void run_file(const struct settings *settings, const char *name, bool directed,
                     struct totals *totals)
{
    struct problem p = {.options = exhaustive_options()};
    struct names colours = {0};
    csia_error error;
    csia_molecule *target, *pattern;
    csia_reader *reader = open_graphs(settings, name, directed ? ".gfd" : ".gfu");
    require(csia_reader_next(reader, &target, &error), &error);
    csia_reader_free(reader);
    side_from_record(&p.target, target, &colours);
    reader = open_graphs(settings, name, directed ? "-patterns.gfd" : "-patterns.gfu");
    for (unsigned i = 0; i < settings->sample; i++) {
        csia_status status = csia_reader_next(reader, &pattern, &error);
        if (status == CSIA_END)
            break;
        require(status, &error);
        side_from_record(&p.pattern, pattern, &colours);
        printf("%s %s", name, pattern->name);
        run_problem(settings, &p, AUTO, totals);
        side_free(&p.pattern);
        csia_molecule_free(pattern);
    }
    csia_reader_free(reader);
    side_free(&p.target);
    csia_molecule_free(target);
    names_free(&colours);
    csia_options_free(p.options);
}

void bench_matches(const struct settings *settings)
{
    struct totals totals = {0};
    print_header("monomorphisms");
    run_file(settings, "protein-3dmk", false, &totals);
    run_file(settings, "backbone-1a31", false, &totals);
    run_file(settings, "contacts-1a31", false, &totals);
    run_file(settings, "microbial-ecoli", false, &totals);
    run_file(settings, "ppi-human", true, &totals);
    print_totals(&totals, AUTO);
}

/* The first `size` vertices of the unlabelled random graph that `seed` stands for. */
static csia_graph *random_side(struct side *side, uint64_t seed, uint32_t size, uint32_t percent)
{
    enum { MOST_VERTICES = 128 };
    static uint32_t ends[MOST_VERTICES * MOST_VERTICES];
    size_t count = 0;
    for (uint32_t v = 0; v < size; v++) {
        for (uint32_t w = 0; w < v; w++) {
            ends[2 * count] = v;
            ends[2 * count + 1] = w;
            count += random_below(&seed, 100) < percent;
        }
    }
    csia_graph *graph;
    require(csia_graph_new(size, NULL, count, ends, NULL, 0, &graph, NULL), NULL);
    side_init(side, graph);
    igraph_full(&side->complete, size, false, false);
    igraph_vector_int_init(&side->joined, igraph_ecount(&side->complete));
    for (igraph_integer_t e = 0; e < igraph_ecount(&side->complete); e++)
        VECTOR(side->joined)
    [e] = graph_find_arc(&graph->out, (uint32_t)IGRAPH_FROM(&side->complete, e),
                         (uint32_t)IGRAPH_TO(&side->complete, e)) != GRAPH_NONE;
    return graph;
}

void bench_dense(const struct settings *settings)
{
    static const uint32_t sizes[][2] = {{6, 24}, {10, 30}, {16, 36}, {4, 70}};
    struct problem p = {.options = exhaustive_options(), .induced = true};
    require(csia_options_set(p.options, "induced", "yes", NULL), NULL);
    struct totals totals = {0};
    print_header("induced");
    for (uint32_t percent = 60; percent <= 90; percent += 10) {
        for (unsigned i = 0; i < sizeof sizes / sizeof *sizes && i < settings->sample; i++) {
            csia_graph *pattern = random_side(&p.pattern, percent + i, sizes[i][0], percent);
            csia_graph *target = random_side(&p.target, percent + i, sizes[i][1], percent);
            printf("%u in %u, 0.%u", sizes[i][0], sizes[i][1], percent / 10);
            run_problem(settings, &p, PATHS, &totals);
            side_free(&p.pattern);
            side_free(&p.target);
            csia_graph_free(pattern);
            csia_graph_free(target);
        }
    }
    print_totals(&totals, PATHS);
    csia_options_free(p.options);
}
