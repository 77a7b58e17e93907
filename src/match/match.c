#include "match/search.h"

#include "base/buffer.h"
#include "base/error.h"
#include "graph/symmetry.h"

#include <stdlib.h>
#include <string.h>

enum { FUEL = 1 << 14 };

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
    free(matcher->spare);
    vertex_sets_free(&matcher->seen);
    free(matcher);
}

bool search_reserve(struct search *search, void *array, size_t *room, size_t count, size_t size)
{
    if (count <= *room || array_reserve(array, room, count, size))
        return true;
    search->status = CSIA_ERR_MEMORY;
    return false;
}

bool search_refuel(struct search *search)
{
    const struct budget *budget = &search->request->budget;
    search->fuel = FUEL;
    if (cancel_requested(budget->cancel))
        search->status = CSIA_ERR_CANCELLED;
    /* The clock starts at the first look, so that a short search never reads it. */
    if (budget->seconds > 0 && search->deadline == 0)
        search->deadline = clock_now() + budget->seconds;
    else if (budget->seconds > 0 && clock_now() > search->deadline)
        search->spent = true;
    return !search_ended(search);
}

bool search_report(struct search *search)
{
    const struct match_request *request = search->request;
    struct matcher *matcher = search->matcher;

    if (request->extent == MATCH_UNIQUE) {
        bool added;
        search->status =
            vertex_sets_add(&matcher->seen, matcher->mapping, search->plan->size, &added);
        if (search->status != CSIA_OK || !added)
            return search->status == CSIA_OK;
    }
    search->found++;
    if (request->visit && !request->visit(request->context, matcher->mapping))
        return false;
    return search->found < search->wanted;
}

static bool sizes_fit(const struct match_plan *plan, const csia_graph *target)
{
    return plan->size && degree_fits(plan->kind, plan->size, target->vertex_count) &&
           degree_fits(plan->kind, plan->arc_count, count_arcs(target));
}

static bool grow_scratch(struct search *search)
{
    struct matcher *m = search->matcher;
    size_t steps = search->plan->size + 1U, vertices = search->target->vertex_count;
    if (steps <= m->frame_room && steps <= m->mapping_room && vertices <= m->used_room)
        return true;
    if (!search_reserve(search, &m->mapping, &m->mapping_room, steps, sizeof *m->mapping) ||
        !search_reserve(search, &m->frames, &m->frame_room, steps, sizeof *m->frames) ||
        !search_reserve(search, &m->used, &m->used_room, vertices, sizeof *m->used))
        return false;
    memset(m->used, 0, m->used_room * sizeof *m->used);
    return true;
}

/* Whether RI finishes after looking at about so many arcs. */
static bool ri_is_quick(struct search *search, uint64_t work)
{
    uint64_t count = search->target->vertex_count;
    struct match_request unseen = *search->request;
    unseen.visit = NULL;
    struct search trial = *search;
    trial.request = &unseen;
    trial.node_limit = 128 + work / (count_arcs(search->target) / count);
    search_ri(&trial);
    search->matcher->seen.count = 0;
    search->deadline = trial.deadline;
    return !search_ended(&trial);
}

static enum match_algorithm choose_algorithm(struct search *search)
{
    uint64_t count = search->target->vertex_count, arcs = count_arcs(search->target);
    if (search->request->algorithm != MATCH_AUTO)
        return search->request->algorithm;
    if (search->plan->rooted || arcs < 4 * count)
        return MATCH_RI;
    /* RI gets about the time that the other algorithm would spend before it starts. */
    if (arcs >= count * count / 25)
        return ri_is_quick(search, count * count) ? MATCH_RI : MATCH_PATHS;
    if (arcs < 8 * count || search->plan->size * search->row_words > words_allowed(search->target))
        return MATCH_RI;
    return ri_is_quick(search, search->plan->size * count / 4) ? MATCH_RI : MATCH_RI_DS;
}

static void run_algorithm(struct search *search)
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

    /* Only a visitor of all matches needs the symmetric ones; a count is multiplied instead. */
    bool all = request->extent == MATCH_ALL;
    uint64_t weight = all && !request->visit ? plan->symmetries : 1;
    uint64_t limit = request->extent == MATCH_FIRST ? 1 : request->limit;
    struct search search = {
        .matcher = matcher,
        .plan = plan,
        .target = target,
        .request = request,
        .row_words = (target->vertex_count + 63) / 64,
        .break_symmetry = !all || !request->visit,
        .count_only = request->extent != MATCH_UNIQUE && !request->visit,
        .wanted = limit ? limit : UINT64_MAX,
        .node_limit = request->budget.nodes ? request->budget.nodes : UINT64_MAX,
        .fuel = FUEL,
    };
    if (weight > 1)
        search.wanted = (search.wanted - 1) / weight + 1;
    if (grow_scratch(&search))
        run_algorithm(&search);
    if (search.status != CSIA_OK)
        return describe_failure(search.status, error);

    uint64_t matches = saturating_product(search.found, weight);
    if (!limit && matches == UINT64_MAX)
        return FAIL(error, CSIA_ERR_LIMIT, "there are too many matches to count in 64 bits");
    *result = (struct match_result){limit && matches > limit ? limit : matches, search.nodes,
                                    !search.spent || search.found >= search.wanted};
    return CSIA_OK;
}
