/* The CSIA paper's own program, on the labelled graphs that csia compares. It solves the
 * disconnected, induced problem whatever the options say. */
#include "mcs_driver.h"

#include "graph/graph.h"

#include <cmath>
#include <mmdb2/mmdb_math_graph.h>

namespace
{

void build(const csia_graph *from, mmdb::math::Graph &to)
{
    for (uint32_t v = 0; v < from->vertex_count; v++)
        to.AddVertex(new mmdb::math::Vertex(static_cast<int>(from->label[v]) + 1));
    for (uint32_t v = 0; v < from->vertex_count; v++)
        for (uint32_t arc = from->out.first[v]; arc < from->out.first[v + 1]; arc++)
            if (from->out.vertex[arc] > v)
                to.AddEdge(new mmdb::math::Edge(static_cast<int>(v) + 1,
                                                static_cast<int>(from->out.vertex[arc]) + 1,
                                                static_cast<int>(from->out.label[arc])));
    to.MakeVertexIDs();
    to.Build(true);
}

} // namespace

csia_status time_pair(const timed_pair *pair, timed_answer *answer, csia_error *)
{
    static mmdb::math::GraphMatch matcher;
    double start = driver_clock();
    mmdb::math::Graph a, b;
    build(pair->graphs[0], a);
    build(pair->graphs[1], b);
    double built = driver_clock();

    matcher.SetMaxNofMatches(1, false);
    /* It counts whole seconds, and so may run up to one more. */
    matcher.SetTimeLimit(static_cast<int>(std::ceil(pair->timeout)));
    matcher.MatchGraphs(&a, &b, static_cast<int>(pair->floor));
    answer->matching = driver_clock() - built;
    answer->preparation = built - start;
    answer->size = matcher.GetNofMatches() ? static_cast<uint64_t>(matcher.GetMaxMatchSize()) : 0;
    answer->proven = !matcher.GetStopSignal();
    answer->nodes = 0;
    return CSIA_OK;
}
