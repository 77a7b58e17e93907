/* The graph formats of RI: .gfu (or .gff), .gfd, .geu and .ged. A graph is parsed as its lines
 * arrive, so its text is never held. */
#ifndef FORMATS_GRAPH_FILE_H
#define FORMATS_GRAPH_FILE_H

#include "base/error.h"
#include "formats/lines.h"
#include "molecule/molecule.h"

/* Starts as {0} and owns nothing. Call graph_file_choose(), and set `lines`. */
struct graph_file {
    struct lines *lines;
    bool directed, edge_labels;
    uint64_t record_count;
    csia_error warning; /* about the last graph; "" for none */
};

/* Sets the format from its name ("gfu"), or from a path ("net.GFD.gz"). False if it is none of
 * the graph formats. */
bool graph_file_choose(struct graph_file *file, const char *name);

/* Whether a text starts as a graph file does. It cannot show whether edges are directed. */
bool graph_file_resembles(const char *preview);

/* As csia_reader_next(). The molecule has a name, a number and `named`, which is one allocation
 * besides its graph. In a format without edge labels, the one edge name is "". */
csia_status graph_file_next(struct graph_file *file, csia_molecule **molecule, csia_error *error);

#endif
