/* csia motif: the instances of a motif in a network of typed links. */
#include "command.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { FIELD_MOTIF, FIELD_INSTANCES, FIELD_PROVEN };
enum { MOST_NODES = 32, WRITE_AT = 1 << 16 };

static const struct field count_fields[] = {{"motif", FIELD_TEXT, true},
                                            {"instances", FIELD_NUMBER, true},
                                            {"proven", FIELD_TEXT, false},
                                            {0}};

struct motif_job {
    struct run *run;
    csia_network *network;
    struct table table;
    struct text rows;

    const char *motif;
    const uint32_t *nodes;
    uint64_t instances;
    int proven;
};

/* Declares the type of "T:u|d:FILE[:FROM:TO]", and leaves FILE in `path`. */
static bool declare_links(struct motif_job *s, const char *spec, struct text *path)
{
    if (strlen(spec) < 5 || spec[1] != ':' || !strchr("ud", spec[2]) || spec[3] != ':')
        return fail(s->run,
                    "--links %s: expected T:u:FILE or T:d:FILE, where T is a capital letter", spec);
    text_puts(path, spec + 4);
    /* A file that exists keeps the colons in its name. */
    char *to = access(text_string(path), F_OK) == 0 ? NULL : strrchr(path->data, ':');
    char *from = NULL;
    if (to) {
        *to++ = '\0';
        from = strrchr(path->data, ':');
        if (!from || !from[1] || !*to)
            return fail(s->run,
                        "--links %s: expected a file, or FILE:FROM:TO with both name spaces", spec);
        *from++ = '\0';
    }
    unsigned flags = spec[2] == 'd' ? CSIA_GRAPH_DIRECTED : 0;
    if (csia_network_add_type(s->network, spec[0], flags, from, to, s->run->error) != CSIA_OK)
        return fail(s->run, "--links %s: %s", spec, csia_error_message(s->run->error));
    return output_spares(s->run, path->data);
}

/* Checks the arguments before it reads any file. `size` becomes that of the last motif. */
static bool load_network(struct motif_job *s, size_t *size)
{
    struct run *run = s->run;
    const struct words *links = &run->links;
    struct text *paths = allocate(links->count, sizeof *paths);
    bool ok = true;
    for (size_t i = 0; ok && i < links->count; i++)
        ok = declare_links(s, links->items[i], &paths[i]);
    for (size_t i = 0; ok && i < run->inputs.count; i++)
        ok = check(run, csia_motif_check(s->network, run->inputs.items[i], size, run->error));
    for (size_t i = 0; i < links->count; i++) {
        ok = ok && check(run, csia_network_read_links(s->network, links->items[i][0], paths[i].data,
                                                      run->error));
        text_free(&paths[i]);
    }
    free(paths);
    return ok;
}

static bool search_motif(struct motif_job *s, const char *motif, csia_match_visitor *visit)
{
    struct run *run = s->run;
    s->motif = motif;
    if (!check(run, csia_motif_search(s->network, motif, run->options, visit, s, &s->instances,
                                      &s->proven, run->error)))
        return false;
    run->hits += s->instances;
    run->unproven += !s->proven;
    if (!s->proven)
        say("%s: the budget ran out, so there may be more instances; raise --timeout or "
            "--max-nodes",
            motif);
    return !run->failed;
}

static void count_cell(void *row, int field, struct text *out)
{
    const struct motif_job *s = row;
    if (field == FIELD_MOTIF)
        text_puts(out, s->motif);
    else if (field == FIELD_INSTANCES)
        text_number(out, s->instances);
    else
        text_puts(out, s->proven ? "yes" : "no");
}

static bool count_instances(struct motif_job *s)
{
    const struct words *motifs = &s->run->inputs;
    bool ok = table_open(&s->table, s->run, count_fields);
    for (size_t i = 0; ok && i < motifs->count; i++)
        ok = search_motif(s, motifs->items[i], NULL) && table_row(&s->table, count_cell, s);
    return table_close(&s->table) && ok;
}

static void node_cell(void *row, int field, struct text *out)
{
    const struct motif_job *s = row;
    text_puts(out, csia_network_node_name(s->network, s->nodes[field]));
}

static bool write_rows(struct motif_job *s)
{
    size_t length = s->rows.length;
    s->rows.length = 0;
    return !length || table_write(&s->table, s->rows.data, length);
}

static int take_instance(void *context, const uint32_t *nodes, size_t size)
{
    (void)size;
    struct motif_job *s = context;
    s->nodes = nodes;
    table_format(&s->table, node_cell, s, &s->rows);
    return s->rows.length >= WRITE_AT && !write_rows(s);
}

static bool list_instances(struct motif_job *s, size_t size)
{
    char names[MOST_NODES][16];
    struct field fields[MOST_NODES + 1] = {{0}};
    for (unsigned i = 0; i < size && i < MOST_NODES; i++) {
        snprintf(names[i], sizeof names[i], "node%u", i + 1);
        fields[i] = (struct field){names[i], FIELD_TEXT, true};
    }
    bool ok = table_open(&s->table, s->run, fields) &&
              search_motif(s, s->run->inputs.items[0], take_instance) && write_rows(s);
    return table_close(&s->table) && ok;
}

static bool run_motif(struct run *run)
{
    if (!run->links.count)
        return fail(run, "name the network with --links T:u|d:FILE, once for each link type");
    if (run->inputs.count > 1 && !run->count)
        return fail(run, "instances are listed for one motif at a time; --count takes several");
    struct motif_job s = {.run = run, .network = csia_network_new()};
    if (!s.network)
        return fail(run, "out of memory");
    size_t size = 0;
    bool ok =
        load_network(&s, &size) && (run->count ? count_instances(&s) : list_instances(&s, size));
    if (ok)
        summary(run, "%" PRIu64 " instance%s among %zu nodes", run->hits, run->hits == 1 ? "" : "s",
                csia_network_node_count(s.network));
    text_free(&s.rows);
    csia_network_free(s.network);
    return ok;
}

const struct command motif_command = {
    .name = "motif",
    .bit = FOR_MOTIF,
    .operands = "SPEC...",
    .purpose = "motifs in a network of typed links",
    .examples = "  csia motif XXX --links X:u:links.tsv --count\n"
                "  csia motif SSP --links S:d:signals.tsv --links P:u:partners.tsv\n",
    .least_inputs = 1,
    .most_inputs = SIZE_MAX,
    .formats = TABLE_FORMATS,
    .fields = count_fields,
    .unhurried = true,
    .run = run_motif,
};
