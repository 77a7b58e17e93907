/* One variant of the kernel: its memory, and which of its searches a problem gets. */
#include "mcs/kernel/kernel.h"

#include "mcs/kernel/pricing.h"

#include <stdlib.h>

/* A level of a search maps a vertex, and keeps at most two lists of rows. A list has at most a row
 * for each edge. Pages that a search never gets to are never touched. */
enum {
    MOST_ROWS_IN_LIST = MOST_EDGES + 1,
    ROW_ROOM = 2 * (WIDTH + 2) * MOST_ROWS_IN_LIST,
    PART_ROOM = 3 * WIDTH + MOST_ROWS_IN_LIST
};

/* Most pairs need fewer nodes than it costs to find prices. */
enum { NODES_BEFORE_PRICES = 600 };

/* One block that is not cleared, so that a solver made for a single pair costs next to nothing. */
struct memory {
    struct kernel kernel;
    struct ghost ghosts[MOST_ROWS_IN_LIST];
    struct part parts[PART_ROOM];
    struct row rows[ROW_ROOM];
    struct memo_entry entries[MEMO_ENTRIES];
    struct pricing pricing;
    uint64_t task[];
};

static void *allocate(void)
{
    struct memory *memory = malloc(sizeof *memory + priced_task_size());
    if (!memory)
        return NULL;
    struct kernel *k = &memory->kernel;
    k->memo = (struct memo){.entries = memory->entries};
    k->room = (struct room){memory->rows, memory->parts};
    k->ghosts = memory->ghosts;
    k->pricing = &memory->pricing;
    k->task = memory->task;
    k->survey_a.closers = k->survey_b.closers = EMPTY;
    return k;
}

static bool set_up(void *memory, struct search *s)
{
    struct kernel *k = memory;
    const struct mcs_problem *p = s->problem;
    /* The smaller graph is a: it is the one that the searches take apart. */
    if (!board_set_up(&k->board, p, p->a->graph->vertex_count > p->b->graph->vertex_count))
        return false;
    if (p->disconnected && p->by_edges && !relaxation_fits(&k->board))
        return false;
    k->search = s;
    int size_value = s->break_ties ? SIZE_UNIT : 1;
    k->vertex_value = p->by_edges ? s->break_ties : size_value;
    k->edge_value = p->by_edges ? size_value : s->break_ties;
    k->has_duties = p->pin_count || p->complete_cycles || p->tests.allows;
    k->known_pairs = p->tests.allows ? s->map : NULL;
    memo_clear(&k->memo);
    return true;
}

/* In a dense graph every mapped pair splits all rows, which prunes faster than prices do. */
static bool prices_pay(const struct kernel *k)
{
    const csia_graph *a = k->board.a.source->graph, *b = k->board.b.source->graph;
    bool sparse = a->edge_count <= 2 * a->vertex_count && b->edge_count <= 2 * b->vertex_count;
    return sparse || (k->search->problem->engine == MCS_ENGINE_EAGER && relaxation_fits(&k->board));
}

static void search(void *memory)
{
    struct kernel *k = memory;
    struct search *s = k->search;
    const struct mcs_problem *p = s->problem;
    if (!p->disconnected)
        connected_search(k);
    else if (!p->by_edges && (s->report ? !s->was_hard : !prices_pay(k)))
        disconnected_search(k, UINT64_MAX / 2);
    else if (p->by_edges || s->report || p->engine == MCS_ENGINE_EAGER ||
             !disconnected_search(k, NODES_BEFORE_PRICES))
        priced_search(k);
}

static void resume(void *memory, struct search *s, void *task)
{
    (s->problem->disconnected ? priced_resume : connected_resume)(memory, task);
}

const struct kernel_variant VARIANT(kernel) = {allocate, set_up, search, resume};
