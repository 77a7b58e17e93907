/* One variant of the kernel: its memory, and which of its searches a problem gets. */
#include "mcs/kernel/kernel.h"

#include "mcs/kernels.h"

#include <stdlib.h>

/* A level of a search maps a vertex, and keeps at most two lists of rows. A list has at most a row
 * for each edge. Pages that a search never gets to are never touched. */
enum {
    MOST_ROWS_IN_LIST = KERNEL_EDGES_PER_VERTEX * WIDTH + 1,
    ROW_ROOM = 2 * (WIDTH + 2) * MOST_ROWS_IN_LIST,
    PART_ROOM = 3 * WIDTH + MOST_ROWS_IN_LIST
};

static void release(void *memory)
{
    struct kernel *k = memory;
    if (!k)
        return;
    free(k->memo.entries);
    free(k->room.rows);
    free(k->room.parts);
    free(k->ghosts);
    free(k);
}

static void *allocate(void)
{
    struct kernel *k = calloc(1, sizeof *k);
    if (!k)
        return NULL;
    k->memo.entries = calloc(MEMO_ENTRIES, sizeof *k->memo.entries);
    k->room.rows = malloc(ROW_ROOM * sizeof *k->room.rows);
    k->room.parts = malloc(PART_ROOM * sizeof *k->room.parts);
    k->ghosts = malloc(MOST_ROWS_IN_LIST * sizeof *k->ghosts);
    if (k->memo.entries && k->room.rows && k->room.parts && k->ghosts)
        return k;
    release(k);
    return NULL;
}

static bool search(void *memory, struct search *s)
{
    struct kernel *k = memory;
    const struct mcs_problem *p = s->problem;
    if (p->disconnected && p->by_edges)
        return false;
    if (!board_set_up(&k->board, p, p->a->graph->vertex_count > p->b->graph->vertex_count))
        return false;
    k->search = s;
    int size_value = s->break_ties ? SIZE_UNIT : 1;
    k->vertex_value = p->by_edges ? s->break_ties : size_value;
    k->edge_value = p->by_edges ? size_value : s->break_ties;
    k->has_duties = p->pin_count || p->complete_cycles || p->tests.allows;
    k->known_pairs = p->tests.allows ? s->map : NULL;
    memo_clear(&k->memo);
    if (p->disconnected)
        disconnected_search(k, UINT64_MAX / 2);
    else
        connected_search(k);
    return true;
}

const struct kernel_variant VARIANT(kernel) = {allocate, release, search};
