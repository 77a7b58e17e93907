/* Each piece of a match is a connected match, so a pair that lies in no connected match under the
 * problem's rules has no support, and can leave the matrix before the priced search starts. */
#include "mcs/kernel/root.h"
#include "mcs/priced/priced.h"

static void check_support(struct kernel *k, const struct root *root, int smallest, struct matrix *m)
{
    uint32_t *map = k->search->map, from = record_pair(&k->graphs, map, root->u, root->v, true);
    uint32_t to = map[from];
    map[from] = GRAPH_NONE;
    if (priced_has_entry(m, from, to) && search_step(k->search) &&
        root_value(k, root, EMPTY, smallest) < smallest)
        priced_drop_entry(m, from, to);
}

void drop_unsupported_pairs(void *kernel, int smallest, struct matrix *m)
{
    struct kernel *k = kernel;
    const struct bit_graphs *graphs = &k->graphs;
    int vertex_value = k->vertex_value, edge_value = k->edge_value;
    k->vertex_value = 1;
    k->edge_value = 0;
    /* Otherwise only rings are in question: the price bound itself sees to single edges. */
    set doubtful = smallest > 2 ? graphs->a.all : graphs->must_close;
    struct root root;
    for (set in_a = graphs->a.all; any(in_a & doubtful) && !k->search->stopped;
         in_a &= ~root.a.vertices) {
        root.a = span_piece(&graphs->a, in_a, &k->forest_a);
        for (set in_b = graphs->b.all; any(in_b); in_b &= ~root.b.vertices) {
            root.b = span_piece(&graphs->b, in_b, &k->forest_b);
            FOR_EACH_BIT (u, root.a.vertices & doubtful) {
                if (k->search->stopped)
                    continue;
                FOR_EACH_BIT (v, graphs->b.with_label[graphs->a.label_of[u]] & root.b.vertices) {
                    root.u = u;
                    root.v = v;
                    check_support(k, &root, smallest, m);
                }
            }
        }
    }
    k->vertex_value = vertex_value;
    k->edge_value = edge_value;
}
