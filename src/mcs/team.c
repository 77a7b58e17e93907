#include "mcs/team.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_HELPERS = 255 };

struct member {
    struct search search;
    struct team *team;
    void *memory; /* the kernel's */
    void *task;
    pthread_t thread;
};

struct queued {
    uint64_t stamp;
    bool break_ties;
    size_t size;
    void *task;
};

struct team {
    const struct kernel_variant *variant;
    size_t task_size, map_size;
    int helper_count, capacity;
    struct member *helpers;
    void *own_task;

    pthread_mutex_t lock; /* guards all below; the atomics may also be read without it */
    pthread_cond_t changed;
    struct queued *queue;
    atomic_int queued, idle;
    int running;
    bool ending, exhausted;

    struct score floor, best;
    uint64_t best_stamp;
    bool best_is_mapped;
    uint32_t *best_map;
};

static int compare_scores(struct score x, struct score y, bool break_ties)
{
    if (x.size != y.size)
        return x.size < y.size ? -1 : 1;
    return break_ties ? (x.other > y.other) - (x.other < y.other) : 0;
}

static void share_locked(struct team *team, struct search *s)
{
    int order = compare_scores(s->best, team->best, s->break_ties);
    if (order > 0 || (order == 0 && s->best_stamp < team->best_stamp)) {
        team->best = s->best;
        team->best_stamp = s->best_stamp;
        team->best_is_mapped = s->best_is_mapped;
        memcpy(team->best_map, s->best_map, team->map_size);
    } else if (order < 0 || s->best_stamp != team->best_stamp) {
        s->best = team->best;
        s->best_stamp = team->best_stamp;
        s->best_is_mapped = team->best_is_mapped;
        memcpy(s->best_map, team->best_map, team->map_size);
    }
    if (s->best.size == 0)
        s->wanted = team->floor;
    else
        search_want_more(s, s->stamp < s->best_stamp);
    team->exhausted |= s->exhausted;
    if (team->exhausted)
        search_give_up(s);
}

void team_share(struct search *s)
{
    pthread_mutex_lock(&s->team->lock);
    share_locked(s->team, s);
    pthread_mutex_unlock(&s->team->lock);
}

bool team_has_room(const struct team *team, bool ahead)
{
    return atomic_load_explicit(&team->queued, memory_order_relaxed) <
           (ahead ? team->capacity : atomic_load_explicit(&team->idle, memory_order_relaxed));
}

bool team_give(struct search *s, uint64_t stamp, const void *task, size_t size)
{
    struct team *team = s->team;
    pthread_mutex_lock(&team->lock);
    bool fits = team->queued < team->capacity;
    if (fits) {
        struct queued *slot = &team->queue[team->queued++];
        *slot = (struct queued){stamp, s->break_ties, size, slot->task};
        memcpy(slot->task, task, size);
        pthread_cond_signal(&team->changed);
    }
    pthread_mutex_unlock(&team->lock);
    return fits;
}

/* Runs the earliest task. Called, and returns, with the lock held. */
static void run_task(struct team *team, struct search *s, void *memory, void *task)
{
    struct queued *earliest = team->queue, *last = &team->queue[team->queued - 1];
    for (struct queued *slot = team->queue; slot <= last; slot++)
        earliest = slot->stamp < earliest->stamp ? slot : earliest;
    struct queued taken = *earliest;
    memcpy(task, taken.task, taken.size);
    *earliest = *last;
    *last = taken;
    team->queued--;
    team->running++;
    s->stamp = taken.stamp;
    s->break_ties = taken.break_ties;
    /* What this thread found before is shared already, under a stamp that may since be void. */
    s->best = (struct score){0, 0};
    s->best_stamp = UINT64_MAX;
    share_locked(team, s);
    pthread_mutex_unlock(&team->lock);

    team->variant->resume(memory, s, task);

    pthread_mutex_lock(&team->lock);
    share_locked(team, s);
    if (--team->running == 0)
        pthread_cond_broadcast(&team->changed);
}

static void wait_for_change(struct team *team)
{
    team->idle++;
    pthread_cond_wait(&team->changed, &team->lock);
    team->idle--;
}

static void *help(void *argument)
{
    struct member *me = argument;
    struct team *team = me->team;
    team->variant->set_up(me->memory, &me->search);
    pthread_mutex_lock(&team->lock);
    while (!team->ending) {
        if (team->queued)
            run_task(team, &me->search, me->memory, me->task);
        else
            wait_for_change(team);
    }
    pthread_mutex_unlock(&team->lock);
    return NULL;
}

void team_wait(struct search *s, void *memory)
{
    struct team *team = s->team;
    pthread_mutex_lock(&team->lock);
    share_locked(team, s);
    while (team->queued || team->running) {
        if (team->queued)
            run_task(team, s, memory, team->own_task);
        else
            wait_for_change(team);
    }
    share_locked(team, s);
    /* Whatever comes next comes after the best so far. */
    s->stamp = s->best_stamp = team->best_stamp = 0;
    share_locked(team, s);
    pthread_mutex_unlock(&team->lock);
}

static void free_member(struct member *member)
{
    free(member->memory);
    search_free(&member->search);
    free(member->task);
}

static bool start_member(struct team *team, const struct search *s, struct member *member)
{
    member->team = team;
    member->memory = team->variant->allocate();
    member->task = malloc(team->task_size);
    if (member->memory && member->task && search_start(&member->search, s->problem)) {
        member->search.team = team;
        member->search.deadline = s->deadline;
        member->search.check_interval = s->check_interval;
        if (pthread_create(&member->thread, NULL, help, member) == 0)
            return true;
    }
    free_member(member);
    return false;
}

static void free_team(struct team *team)
{
    pthread_cond_destroy(&team->changed);
    pthread_mutex_destroy(&team->lock);
    free(team->own_task);
    free(team->queue);
    free(team->helpers);
    free(team->best_map);
    free(team);
}

void team_start(struct search *s, const struct kernel_variant *variant, size_t task_size)
{
    struct team *team = malloc(sizeof *team);
    if (!team)
        return;
    unsigned wanted =
        s->problem->threads - 1 < MOST_HELPERS ? s->problem->threads - 1 : MOST_HELPERS;
    size_t map_size = s->problem->a->graph->vertex_count * sizeof *s->map, slots = 2 * wanted;
    *team = (struct team){.variant = variant,
                          .task_size = task_size,
                          .map_size = map_size,
                          .capacity = (int)slots,
                          .helpers = calloc(wanted, sizeof *team->helpers),
                          .own_task = malloc((1 + slots) * task_size),
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .changed = PTHREAD_COND_INITIALIZER,
                          .queue = calloc(slots, sizeof *team->queue),
                          .floor = s->wanted,
                          .best_stamp = UINT64_MAX,
                          .best_map = malloc(map_size)};
    if (team->helpers && team->own_task && team->queue && team->best_map) {
        for (size_t i = 0; i < slots; i++)
            team->queue[i].task = (char *)team->own_task + (1 + i) * task_size;
        s->best_stamp = 0;
        share_locked(team, s);
        while (team->helper_count < (int)wanted &&
               start_member(team, s, &team->helpers[team->helper_count]))
            team->helper_count++;
    }
    if (team->helper_count)
        s->team = team;
    else
        free_team(team);
}

void team_end(struct search *s)
{
    struct team *team = s->team;
    pthread_mutex_lock(&team->lock);
    team->ending = true;
    pthread_cond_broadcast(&team->changed);
    pthread_mutex_unlock(&team->lock);
    for (int i = 0; i < team->helper_count; i++) {
        pthread_join(team->helpers[i].thread, NULL);
        s->nodes += team->helpers[i].search.nodes;
        free_member(&team->helpers[i]);
    }
    free_team(team);
    s->team = NULL;
}
