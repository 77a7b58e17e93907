/* From a request to its result: the scratch memory, and which algorithm runs. */
#include "match/search.h"

#include "base/error.h"
#include "graph/symmetry.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Where MATCH_AUTO turns from RI to the other algorithms; see docs/graphs.md. */
enum {
    PATHS_MEAN_DEGREE = 4,
    PATHS_ONE_PAIR_IN = 25, /* of the target's pairs is joined */
    RI_DS_MEAN_DEGREE = 8,
    LEAST_TRIAL_NODES = 128
};

struct matcher *matcher_new(void)
{
    return calloc(1, sizeof(struct matcher));
}

void matcher_free(struct matcher *matcher)
{
    if (!matcher)
        return;
    free(matcher->mapping);
    free(matcher->frames);
    free(matcher->used);
    free(matcher->words);
    free(matcher->scratch);
    vertex_sets_free(&matcher->seen);
    free(matcher);
}

static bool sizes_fit(const struct match_plan *plan, const csia_graph *target)
{
    return plan->size && degree_fits(plan->kind, plan->size, target->vertex_count) &&
           degree_fits(plan->kind, plan->arc_count, count_arcs(target));
}

static bool grow_scratch(struct match_search *search)
{
    struct matcher *m = search->matcher;
    size_t steps = search->plan->size + 1U, vertices = search->target->vertex_count;
    if (steps <= m->frame_capacity && steps <= m->mapping_capacity && vertices <= m->used_capacity)
        return true;
    if (!search_reserve(search, &m->mapping, &m->mapping_capacity, steps, sizeof *m->mapping) ||
        !search_reserve(search, &m->frames, &m->frame_capacity, steps, sizeof *m->frames) ||
        !search_reserve(search, &m->used, &m->used_capacity, vertices, sizeof *m->used))
        return false;
    memset(m->used, 0, m->used_capacity * sizeof *m->used);
    return true;
}

/* Whether RI finishes after looking at about so many arcs. */
static bool ri_is_quick(struct match_search *search, uint64_t work)
{
    uint64_t count = search->target->vertex_count;
    struct match_request unseen = *search->request;
    unseen.visit = NULL;
    struct match_search trial = *search;
    trial.request = &unseen;
    trial.node_limit = LEAST_TRIAL_NODES + work / (count_arcs(search->target) / count);
    search_ri(&trial);
    search->matcher->seen.count = 0;
    search->deadline = trial.deadline;
    return !search_ended(&trial);
}

static enum match_algorithm choose_algorithm(struct match_search *search)
{
    uint64_t count = search->target->vertex_count, arcs = count_arcs(search->target);
    if (search->request->algorithm != MATCH_AUTO)
        return search->request->algorithm;
    if (search->plan->rooted || arcs < PATHS_MEAN_DEGREE * count)
        return MATCH_RI;
    /* RI gets about the time that the other algorithm would spend before it starts. */
    if (arcs >= count * count / PATHS_ONE_PAIR_IN)
        return ri_is_quick(search, count * count) ? MATCH_RI : MATCH_PATHS;
    if (arcs < RI_DS_MEAN_DEGREE * count ||
        search->plan->size * search->row_words > words_allowed(search->target))
        return MATCH_RI;
    return ri_is_quick(search, search->plan->size * count / 4) ? MATCH_RI : MATCH_RI_DS;
}

static void run_algorithm(struct match_search *search)
{
    search->matcher->mapping[search->plan->size] = GRAPH_NONE;
    search->matcher->seen.count = 0;
    enum match_algorithm algorithm = choose_algorithm(search);
    if (algorithm != MATCH_RI && !search_domains(search, algorithm == MATCH_RI_DSPM))
        return;
    if (algorithm == MATCH_PATHS)
        search_paths(search);
    else
        search_ri(search);
}

static csia_status describe_failure(csia_status status, csia_error *error)
{
    if (status == CSIA_ERR_CANCELLED)
        return FAIL(error, status, "the search was cancelled");
    return FAIL_MEMORY(error);
}

csia_status match_run(struct matcher *matcher, const struct match_plan *plan,
                      const csia_graph *target, const struct match_request *request,
                      struct match_result *result, csia_error *error)
{
    *result = (struct match_result){.proven = true};
    if (plan->directed != target->directed)
        return FAIL(error, CSIA_ERR_ARGUMENT, "the %s is directed and the %s is not",
                    plan->directed ? "pattern" : "target", plan->directed ? "target" : "pattern");
    if (!sizes_fit(plan, target))
        return CSIA_OK;

    assert(!plan->rooted || request->root < target->vertex_count);

    /* Only a visitor of all matches needs the symmetric ones; a count is multiplied instead. */
    bool all = request->extent == MATCH_ALL;
    uint64_t weight = all && !request->visit ? plan->symmetries : 1;
    uint64_t limit = request->extent == MATCH_FIRST ? 1 : request->limit;
    struct match_search search = {
        .matcher = matcher,
        .plan = plan,
        .target = target,
        .request = request,
        .row_words = (target->vertex_count + 63) / 64,
        .break_symmetry = !all || !request->visit,
        .count_only = request->extent != MATCH_UNIQUE && !request->visit,
        .wanted = limit ? limit : UINT64_MAX,
        .node_limit = request->budget.nodes ? request->budget.nodes : UINT64_MAX,
        .work_left = WORK_BETWEEN_CHECKS,
    };
    if (weight > 1)
        search.wanted = (search.wanted - 1) / weight + 1;
    if (grow_scratch(&search))
        run_algorithm(&search);
    if (search.status != CSIA_OK)
        return describe_failure(search.status, error);

    uint64_t matches = saturating_product(search.found, weight);
    if (!limit && matches == UINT64_MAX) {
        *result = (struct match_result){UINT64_MAX, search.nodes, false};
        return FAIL(error, CSIA_ERR_LIMIT, "there are too many matches to count in 64 bits");
    }
    *result = (struct match_result){limit && matches > limit ? limit : matches, search.nodes,
                                    !search.spent || search.found >= search.wanted};
    return CSIA_OK;
}
