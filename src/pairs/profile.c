#include "pairs/profile.h"

#include "rules/options.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ARCS = 4096, MOST_PATHS = 16384, WAYS = 3 };

/* A path, or what an arc adds to one. No vertex comes twice, so one vector addition does it all. */
typedef union {
    struct {
        uint64_t vertices;
        struct path_hash hash;
    };
    uint32_t all __attribute__((vector_size(16)));
} path_sum;

/* The arcs that can follow an arc, in groups of WAYS, so that a path through atoms of up to four
 * neighbours is extended without a branch. */
struct ways {
    uint16_t arc[WAYS]; /* or NO_ARC */
    uint16_t more;      /* the next group, or 0 */
};
enum { NO_ARC = MOST_ARCS };

struct open_paths {
    path_sum sums[MOST_PATHS + WAYS];
    uint16_t last_arc[MOST_PATHS + WAYS];
};

struct profiler {
    path_sum steps[MOST_ARCS + 1];
    uint64_t in_the_way[MOST_ARCS + 1]; /* a path with any of these cannot take the arc */
    struct ways after[2 * MOST_ARCS];
    struct open_paths paths[2];
    uint8_t set[TILE_COLUMNS];
};

struct profiler *profiler_new(void)
{
    return malloc(sizeof(struct profiler));
}

uint32_t kind_of_end(const csia_graph *graph, uint32_t v, uint32_t arc)
{
    const struct adjacency *arcs = &graph->out;
    uint32_t far = graph->label[arcs->vertex[arc]], rank = 0;
    for (uint32_t other = arcs->first[v]; other < arc; other++)
        rank +=
            (arcs->label[other] == arcs->label[arc]) & (graph->label[arcs->vertex[other]] == far);
    uint32_t labels = (graph->label[v] * PATH_BASE + arcs->label[arc]) * PATH_BASE + far;
    return COUNTED_KINDS / 4 + mix_label(labels * PATH_BASE, rank) % (COUNTED_KINDS / 4 * 3);
}

static void add_one(uint8_t *set, uint16_t *counts, uint32_t kind)
{
    uint32_t count = ++counts[kind];
    for (uint32_t which = 0; which < COLUMNS_FOR_A_COUNT; which++)
        set[column_of_count(kind, count, which)] = 1;
}

static void add_counts(const csia_graph *graph, uint8_t *set)
{
    uint16_t counts[COUNTED_KINDS] = {0};
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        set[column_of_path(path_of_vertex(graph->label[v]), PATH_UNIT)] = 1;
        add_one(set, counts, kind_of_vertex(graph, v));
        for (uint32_t arc = graph->out.first[v]; arc < graph->out.first[v + 1]; arc++)
            add_one(set, counts, kind_of_end(graph, v, arc));
    }
}

/* Above 63 vertices a path only avoids turning back, and so may go round a ring. That sets more
 * columns than it must, which loses nothing. Bit 0 is in every path, and refuses NO_ARC. */
static uint64_t bit_of(const csia_graph *graph, uint32_t v)
{
    return graph->vertex_count < 64 ? (uint64_t)2 << v : 0;
}

/* Lists the steps, the ways on from each arc, and the paths of one edge. False when there are too
 * many. */
static bool list_ways(struct profiler *profiler, const csia_graph *graph, bool chordless)
{
    const uint32_t *first = graph->out.first, *vertex = graph->out.vertex;
    const struct ways none = {{NO_ARC, NO_ARC, NO_ARC}, 0};
    uint32_t groups = 2 * graph->edge_count;
    profiler->steps[NO_ARC] = (path_sum){0};
    profiler->in_the_way[NO_ARC] = 1;
    for (uint32_t v = 0; v < graph->vertex_count; v++) {
        path_sum start = {.vertices = 1 | bit_of(graph, v),
                          .hash = path_of_vertex(graph->label[v])};
        for (uint32_t arc = first[v]; arc < first[v + 1]; arc++) {
            uint32_t w = vertex[arc];
            profiler->steps[arc] =
                (path_sum){.vertices = bit_of(graph, w),
                           .hash = path_step(graph->out.label[arc], graph->label[w])};
            profiler->paths->sums[arc].all = start.all + profiler->steps[arc].all;
            profiler->paths->last_arc[arc] = (uint16_t)arc;
            struct ways *ways = &profiler->after[arc];
            *ways = none;
            profiler->in_the_way[arc] = bit_of(graph, w);
            for (uint32_t next = first[w], i = 0; next < first[w + 1]; next++) {
                if (vertex[next] == v)
                    continue;
                profiler->in_the_way[arc] |= chordless ? bit_of(graph, vertex[next]) : 0;
                if (i == WAYS) {
                    if (groups == 2 * MOST_ARCS)
                        return false;
                    ways = &profiler->after[ways->more = (uint16_t)groups++];
                    *ways = none;
                    i = 0;
                }
                ways->arc[i++] = (uint16_t)next;
            }
        }
    }
    return true;
}

/* Returns how many paths are one edge longer, or more than MOST_PATHS. */
static size_t extend_paths(const struct profiler *profiler, const struct open_paths *paths,
                           size_t count, struct open_paths *longer)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        path_sum path = paths->sums[i];
        for (size_t group = paths->last_arc[i];;) {
            const struct ways *ways = &profiler->after[group];
            for (int j = 0; j < WAYS; j++) {
                uint16_t arc = longer->last_arc[found] = ways->arc[j];
                longer->sums[found].all = path.all + profiler->steps[arc].all;
                found += !(path.vertices & profiler->in_the_way[arc]);
            }
            if (found > MOST_PATHS)
                return found;
            if (!(group = ways->more))
                break;
        }
    }
    return found;
}

/* False when there are too many. */
static bool add_paths(struct profiler *profiler, const csia_graph *graph, struct path_rule rule)
{
    if (!list_ways(profiler, graph, rule.chordless))
        return false;
    size_t arcs = 2 * (size_t)graph->edge_count, count = arcs;
    struct path_hash scale = PATH_UNIT;
    for (uint32_t length = 1; count <= MOST_PATHS; length++) {
        const struct open_paths *paths = &profiler->paths[(length + 1) % 2];
        scale = path_further(scale);
        for (size_t i = 0; i < count; i++)
            profiler->set[column_of_path(paths->sums[i].hash, scale)] = 1;
        if (length == rule.longest)
            return true;
        for (size_t arc = 0; arc < arcs; arc++)
            profiler->steps[arc].hash = path_further(profiler->steps[arc].hash);
        count = extend_paths(profiler, paths, count, &profiler->paths[length % 2]);
    }
    return false;
}

/* The product gathers the lowest bits of eight bytes in its highest byte. */
static void pack_columns(const uint8_t *set, struct profile *profile)
{
    for (size_t column = 0; column < TILE_COLUMNS; column += 8) {
        uint64_t bytes;
        memcpy(&bytes, set + column, sizeof bytes);
        profile->columns[column / 64] |= le64toh(bytes) * 0x0102040810204080U >> 56 << column % 64;
    }
}

static uint64_t at_most(uint32_t count, uint32_t most)
{
    return count < most ? count : most;
}

void profile_graph(struct profiler *profiler, const csia_graph *graph, uint32_t leaves,
                   struct path_rule paths, struct profile *profile)
{
    uint32_t degree = 0;
    for (uint32_t v = 0; v < graph->vertex_count; v++)
        degree = graph_degree(&graph->out, v) > degree ? graph_degree(&graph->out, v) : degree;
    *profile =
        (struct profile){.outline = at_most(graph->vertex_count, OUTLINE_MOST) << OUTLINE_VERTICES |
                                    at_most(graph->edge_count, OUTLINE_MOST) << OUTLINE_EDGES |
                                    at_most(leaves, OUTLINE_MOST) << OUTLINE_LEAVES |
                                    at_most(degree, OUTLINE_MOST_DEGREE) << OUTLINE_DEGREE};
    memset(profiler->set, 0, sizeof profiler->set);
    if (graph->vertex_count <= MOST_ARCS && graph->edge_count <= MOST_ARCS / 2 &&
        add_paths(profiler, graph, paths))
        add_counts(graph, profiler->set);
    else
        memset(profiler->set, 1, sizeof profiler->set);
    pack_columns(profiler->set, profile);
}

csia_status stored_skeleton(const csia_molecule *molecule, struct skeleton **skeleton,
                            csia_error *error)
{
    return skeleton_new(molecule, &options_or_defaults(NULL)->rules, skeleton, error);
}

csia_status profile_molecule(struct profiler *profiler, const csia_molecule *molecule,
                             struct profile *profile, csia_error *error)
{
    struct skeleton *skeleton;
    csia_status status = stored_skeleton(molecule, &skeleton, error);
    if (status != CSIA_OK)
        return status;
    uint32_t leaves = molecule->atom_count - skeleton->graph->vertex_count;
    for (uint32_t i = 0; i < molecule->atom_count; i++)
        leaves += molecule->atoms[i].hydrogens;
    profile_graph(profiler, skeleton->graph, leaves, STORED_PATHS, profile);
    skeleton_free(skeleton);
    return CSIA_OK;
}
