#include "mcs/search.h"

#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

bool search_start(struct search *s, const struct mcs_problem *problem)
{
    size_t n = problem->a->graph->vertex_count;
    if (!array_reserve(&s->map, &s->map_capacity, 2 * n + 1, sizeof *s->map) ||
        !judge_start(&s->judge, problem))
        return false;
    s->problem = problem;
    s->best_map = s->map + n;
    memset(s->map, 0xff, 2 * n * sizeof *s->map);
    s->wanted = (struct score){problem->floor ? problem->floor : 1, 0};
    s->best = (struct score){0, 0};
    s->break_ties = problem->goal == MCS_BEST;
    s->report = NULL;
    s->best_is_mapped = s->paused = s->only_maximal = s->stopped = s->exhausted = false;
    s->ceiling = UINT32_MAX;
    s->nodes = s->next_check = 0;
    s->node_limit = problem->budget.nodes ? problem->budget.nodes : UINT64_MAX;
    s->check_interval = 1024;
    s->deadline = 0;
    return true;
}

void search_free(struct search *s)
{
    judge_free(&s->judge);
    free(s->map);
}

static void halt(struct search *s)
{
    s->stopped = true;
    s->next_check = 0;
}

void search_offer(struct search *s)
{
    struct mcs_match match;
    if (s->stopped || !judge_mapping(&s->judge, s->map, &match))
        return;
    struct score score = score_of(s->problem, match.vertices, match.edges);
    if (!search_wants(s, score))
        return;
    if (!s->best_is_mapped || score.size > s->best.size ||
        (score.size == s->best.size && score.other > s->best.other)) {
        search_raise(s, score);
        memcpy(s->best_map, s->map, s->problem->a->graph->vertex_count * sizeof *s->map);
        s->best_is_mapped = true;
    }
    if (s->report && !s->report(s->report_context, &match))
        halt(s);
}

void search_raise(struct search *s, struct score score)
{
    s->best = score;
    s->best_is_mapped = false;
    if (!s->report)
        s->wanted = s->break_ties ? (struct score){score.size, score.other + 1}
                                  : (struct score){score.size + 1, 0};
}

struct search_pause search_pause(struct search *s, uint64_t nodes)
{
    struct search_pause pause = {s->nodes, s->node_limit, s->stopped, s->exhausted};
    s->node_limit = s->nodes + nodes;
    s->paused = true;
    s->stopped = false;
    return pause;
}

void search_resume(struct search *s, struct search_pause pause)
{
    s->nodes = pause.nodes;
    s->node_limit = pause.node_limit;
    s->stopped = pause.stopped;
    s->exhausted = pause.exhausted;
    s->paused = false;
    s->next_check = 0;
}

bool search_check_clock(struct search *s)
{
    const struct budget *budget = &s->problem->budget;
    bool late = cancel_requested(budget->cancel);
    /* Most searches end before their first interval does, and never read the clock. */
    if (budget->seconds > 0 && s->nodes > 0) {
        double now = clock_now();
        if (s->deadline == 0)
            s->deadline = now + budget->seconds;
        late |= now >= s->deadline;
    }
    if (late && !s->stopped && !s->paused) {
        s->exhausted = true;
        halt(s);
    }
    return !s->stopped;
}

bool search_check_budget(struct search *s)
{
    if (!search_check_clock(s))
        return false;
    if (s->nodes >= s->node_limit) {
        s->exhausted = true;
        halt(s);
        return false;
    }
    uint64_t left = s->node_limit - s->nodes;
    s->next_check = s->nodes + (left < s->check_interval ? left : s->check_interval);
    return true;
}
