/* The features of a labelled graph that the pre-screens look for, and the column of each. A common
 * subgraph has only features that both graphs have. Features that share a column only weaken a
 * bound. Indexes store these columns, so any change here needs a new version of that format. */
#ifndef PAIRS_PROFILE_H
#define PAIRS_PROFILE_H

#include "formats/tile.h"
#include "rules/skeleton.h"

/* An index has paths of up to STORED_PATH edges. Longer ones bound better, but take longer to list.
 * Each count sets two columns, as it is read on its own. */
enum { STORED_PATH = 6, LONGEST_PATH = 9, COUNTED_KINDS = 1024, COLUMNS_FOR_A_COUNT = 2 };

static inline uint32_t mix_label(uint32_t hash, uint32_t word)
{
    hash = (hash + word + 1) * 0x9e3779b1U;
    hash = (hash ^ hash >> 15) * 0x85ebca6bU;
    return hash ^ hash >> 13;
}

static inline uint32_t column_of_hash(uint32_t hash)
{
    return (hash * 0x9e3779b1U >> 16) * TILE_COLUMNS >> 16;
}

/* Paths. The labels along one are the digits of two numbers modulo 2^32: one in PATH_BASE, and one
 * in its inverse, which is what the first is from the other end but for a factor. */
#define PATH_BASE 0x2c1b3c6dU
#define PATH_BASE_INVERSE 0x64ea2d65U

struct path_hash {
    uint32_t forward, backward;
};

static inline struct path_hash path_of_vertex(uint32_t label)
{
    return (struct path_hash){mix_label(0, label), mix_label(0, label)};
}

/* What an edge and the vertex beyond it add to a path of one vertex. */
static inline struct path_hash path_step(uint32_t edge_label, uint32_t vertex_label)
{
    uint32_t edge = mix_label(PATH_BASE, edge_label), vertex = mix_label(0, vertex_label);
    return (struct path_hash){(vertex * PATH_BASE + edge) * PATH_BASE,
                              (vertex * PATH_BASE_INVERSE + edge) * PATH_BASE_INVERSE};
}

/* The same for a path of one more edge. From PATH_UNIT, it gives the scale of each length. */
#define PATH_UNIT ((struct path_hash){1, 1})

static inline struct path_hash path_further(struct path_hash step)
{
    return (struct path_hash){step.forward * (PATH_BASE * PATH_BASE),
                              step.backward * (PATH_BASE_INVERSE * PATH_BASE_INVERSE)};
}

static inline uint32_t column_of_path(struct path_hash path, struct path_hash scale)
{
    uint32_t reversed = path.backward * scale.forward;
    return column_of_hash(path.forward < reversed ? path.forward : reversed);
}

/* Counts. The feature is to have `count` or more of a kind, which is below COUNTED_KINDS. */
static inline uint32_t column_of_count(uint32_t kind, uint32_t count, uint32_t which)
{
    return column_of_hash(mix_label(which << 31 | kind << 16, count));
}

static inline uint32_t kind_of_vertex(const csia_graph *graph, uint32_t v)
{
    return mix_label(0, graph->label[v]) % (COUNTED_KINDS / 4);
}

/* The kind of an edge's end at v: the three labels, and its rank among the like ends there. */
uint32_t kind_of_end(const csia_graph *graph, uint32_t v, uint32_t arc);

/* The paths that have columns. Without chords, they serve only for induced subgraphs. */
struct path_rule {
    uint32_t longest;
    bool chordless;
};
#define STORED_PATHS ((struct path_rule){STORED_PATH, false})

/* Scratch memory for one thread. NULL when memory is short; release it with free(). */
struct profiler *profiler_new(void);

/* A graph with too many paths to list sets every column. */
void profile_graph(struct profiler *profiler, const csia_graph *graph, uint32_t leaves,
                   struct path_rule paths, struct profile *profile);

/* The graph whose profile an index stores: that of the default rules. */
csia_status stored_skeleton(const csia_molecule *molecule, struct skeleton **skeleton,
                            csia_error *error);
csia_status profile_molecule(struct profiler *profiler, const csia_molecule *molecule,
                             struct profile *profile, csia_error *error);

#endif
