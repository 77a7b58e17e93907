/* Reads the bytes in each graph format. Every graph that is accepted must match itself. */
#include "formats/graph_file.h"

#include <csia/csia.h>
#include <stdlib.h>

static void match_with_itself(const csia_molecule *record, const csia_options *options)
{
    csia_pattern *pattern;
    uint64_t matches;
    int proven;
    if (csia_pattern_from_record(record, options, &pattern, NULL) != CSIA_OK ||
        csia_pattern_match_record(pattern, record, NULL, NULL, &matches, &proven, NULL) !=
            CSIA_OK ||
        (proven && matches != (csia_graph_vertex_count(csia_molecule_graph(record)) > 0)))
        abort();
    csia_pattern_free(pattern);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const formats[] = {"gfu", "gfd", "geu", "ged"};
    static const char *const algorithms[] = {"ri", "ri-dspm", "paths"};
    csia_options *options = csia_options_new();
    csia_options_set(options, "max-nodes", "2000", NULL);
    csia_options_set(options, "induced", size % 2 ? "yes" : "no", NULL);
    csia_options_set(options, "algorithm", algorithms[size % 3], NULL);
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        struct graph_file file = {0};
        csia_error error;
        graph_file_choose(&file, formats[i]);
        if (lines_from_memory("fuzz", data, size, &file.lines, &error) != CSIA_OK)
            break;
        graph_file_resembles(lines_preview(file.lines));
        csia_molecule *record;
        csia_status status;
        while ((status = graph_file_next(&file, &record, &error)) == CSIA_OK ||
               status == CSIA_ERR_RECORD) {
            if (record)
                match_with_itself(record, options);
            csia_molecule_free(record);
        }
        lines_free(file.lines);
    }
    csia_options_free(options);
    return 0;
}
