#include <csia/match.h>

#include "base/error.h"
#include "formats/names.h"
#include "match/match.h"
#include "molecule/molecule.h"
#include "rules/options.h"

#include <stdlib.h>
#include <string.h>

struct csia_pattern {
    struct match_plan *plan;
    struct match_request request;
    size_t size;
    bool from_record, edge_labels;
    struct names vertex_names, edge_names;
};

struct visit {
    csia_match_visitor *visitor;
    void *context;
    size_t size;
};

csia_status csia_pattern_new(const csia_graph *graph, const csia_options *options,
                             csia_pattern **pattern, csia_error *error)
{
    static const enum match_extent extents[] = {
        [MATCHES_FIRST] = MATCH_FIRST, [MATCHES_UNIQUE] = MATCH_UNIQUE, [MATCHES_ALL] = MATCH_ALL};
    static const enum match_algorithm algorithms[] = {[ALGORITHM_AUTO] = MATCH_AUTO,
                                                      [ALGORITHM_RI] = MATCH_RI,
                                                      [ALGORITHM_RI_DS] = MATCH_RI_DS,
                                                      [ALGORITHM_RI_DSPM] = MATCH_RI_DSPM,
                                                      [ALGORITHM_PATHS] = MATCH_PATHS};
    *pattern = NULL;
    options = options_or_defaults(options);
    csia_status status = csia_options_check(options, error);
    if (status != CSIA_OK)
        return status;
    csia_pattern *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->size = graph->vertex_count;
    made->request = (struct match_request){.extent = extents[options->matches],
                                           .algorithm = algorithms[options->algorithm],
                                           .limit = options->max_results,
                                           .budget = options->budget};
    struct match_pattern wanted = {.graph = graph};
    if (options->exact || options->induced)
        wanted.kind = options->exact ? MATCH_EXACT : MATCH_INDUCED;
    status = match_plan_new(&wanted, &made->plan, error);
    if (status == CSIA_OK)
        *pattern = made;
    else
        free(made);
    return status;
}

static bool has_edge_labels(const struct named_graph *named)
{
    return named->edge_name_count != 1 || named->edge_names[0][0];
}

static bool add_names(struct names *names, char *const *list, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (names_add(names, list[i], strlen(list[i])) == NAME_NONE)
            return false;
    return true;
}

csia_status csia_pattern_from_record(const csia_molecule *record, const csia_options *options,
                                     csia_pattern **pattern, csia_error *error)
{
    const struct named_graph *named = record->named;
    *pattern = NULL;
    if (!named)
        return FAIL(error, CSIA_ERR_ARGUMENT, "%s is a molecule, not a graph", record->name);
    csia_pattern *made;
    csia_status status = csia_pattern_new(named->graph, options, &made, error);
    if (status != CSIA_OK)
        return status;
    made->from_record = true;
    made->edge_labels = has_edge_labels(named);
    if (!add_names(&made->vertex_names, named->vertex_names, named->vertex_name_count) ||
        !add_names(&made->edge_names, named->edge_names, named->edge_name_count)) {
        csia_pattern_free(made);
        return FAIL_MEMORY(error);
    }
    *pattern = made;
    return CSIA_OK;
}

void csia_pattern_free(csia_pattern *pattern)
{
    if (!pattern)
        return;
    match_plan_free(pattern->plan);
    names_free(&pattern->vertex_names);
    names_free(&pattern->edge_names);
    free(pattern);
}

static bool pass_on(void *context, const uint32_t *mapping)
{
    const struct visit *visit = context;
    return visit->visitor(visit->context, mapping, visit->size) == 0;
}

csia_status csia_pattern_match(const csia_pattern *pattern, const csia_graph *target,
                               csia_match_visitor *visit, void *context, uint64_t *matches,
                               int *proven, csia_error *error)
{
    struct visit caller = {visit, context, pattern->size};
    struct match_request request = pattern->request;
    request.visit = visit ? pass_on : NULL;
    request.context = &caller;
    struct match_result result = {0};
    struct matcher *matcher = matcher_new();
    if (!matcher)
        return FAIL_MEMORY(error);
    csia_status status = match_run(matcher, pattern->plan, target, &request, &result, error);
    matcher_free(matcher);
    if (matches)
        *matches = result.matches;
    if (proven)
        *proven = result.proven;
    return status;
}

/* The pattern's label for each of the target's names. */
static void join_names(const struct names *known, char *const *names, uint32_t count,
                       uint32_t *labels)
{
    for (uint32_t i = 0; i < count; i++)
        labels[i] = names_find(known, names[i], strlen(names[i]));
}

/* Points `*labels` to their translations, written at `scratch`, and returns what scratch is left.
 */
static uint32_t *translate(uint32_t **labels, size_t count, const uint32_t *table,
                           uint32_t *scratch)
{
    for (size_t i = 0; i < count; i++)
        scratch[i] = table[(*labels)[i]];
    *labels = scratch;
    return scratch + count;
}

/* Makes `view` the target in the pattern's labels. Returns the memory behind it, or NULL. */
static uint32_t *relabel(const csia_pattern *pattern, const struct named_graph *target,
                         csia_graph *view)
{
    *view = *target->graph;
    size_t arcs = has_edge_labels(target) ? view->out.first[view->vertex_count] : 0;
    size_t names = (size_t)target->vertex_name_count + target->edge_name_count;
    uint32_t *memory =
        calloc(names + view->vertex_count + arcs * (1U + view->directed) + 1, sizeof *memory);
    if (!memory)
        return NULL;
    uint32_t *edge_table = memory + target->vertex_name_count;
    join_names(&pattern->vertex_names, target->vertex_names, target->vertex_name_count, memory);
    if (pattern->edge_labels)
        join_names(&pattern->edge_names, target->edge_names, target->edge_name_count, edge_table);
    uint32_t *scratch = translate(&view->label, view->vertex_count, memory, memory + names);
    if (arcs)
        scratch = translate(&view->out.label, arcs, edge_table, scratch);
    if (arcs && view->directed)
        translate(&view->in.label, arcs, edge_table, scratch);
    if (!view->directed)
        view->in = view->out;
    return memory;
}

csia_status csia_pattern_match_record(const csia_pattern *pattern, const csia_molecule *target,
                                      csia_match_visitor *visit, void *context, uint64_t *matches,
                                      int *proven, csia_error *error)
{
    if (!pattern->from_record)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the pattern's labels have no names");
    if (!target->named)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the query is a graph, but %s is a molecule",
                    target->name);
    if (pattern->edge_labels && !has_edge_labels(target->named))
        return FAIL(error, CSIA_ERR_ARGUMENT, "the query has edge labels, but %s has none",
                    target->name);
    csia_graph view;
    uint32_t *memory = relabel(pattern, target->named, &view);
    if (!memory)
        return FAIL_MEMORY(error);
    csia_status status = csia_pattern_match(pattern, &view, visit, context, matches, proven, error);
    free(memory);
    if (status == CSIA_ERR_ARGUMENT || status == CSIA_ERR_LIMIT)
        error_prefix(error, "%s: ", target->name);
    return status;
}
