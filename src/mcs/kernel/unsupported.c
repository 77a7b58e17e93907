/* Each piece of a match is a connected match, so a pair that lies in no connected match under the
 * problem's rules has no support, and can leave the matrix before the priced search starts. */
#include "mcs/kernel/domains.h"
#include "mcs/kernel/root.h"

void drop_unsupported_pairs(struct kernel *k, int smallest, struct domains *d)
{
    const struct bit_graphs *graphs = &k->graphs;
    int vertex_value = k->vertex_value, edge_value = k->edge_value;
    k->vertex_value = 1;
    k->edge_value = 0;
    struct root root;
    for (set in_a = graphs->a.all; any(in_a); in_a &= ~root.a.vertices) {
        root.a = span_piece(&graphs->a, in_a, &k->forest_a);
        for (set in_b = graphs->b.all; any(in_b); in_b &= ~root.b.vertices) {
            root.b = span_piece(&graphs->b, in_b, &k->forest_b);
            FOR_EACH_BIT (u, root.a.vertices) {
                FOR_EACH_BIT (v, d->row[u] & root.b.vertices) {
                    root.u = u;
                    root.v = v;
                    if (search_step(k->search) && root_value(k, &root, EMPTY, smallest) < smallest)
                        domains_narrow(d, u, ~only(v));
                }
            }
        }
    }
    k->vertex_value = vertex_value;
    k->edge_value = edge_value;
}
