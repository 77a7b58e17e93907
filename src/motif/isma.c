/* Every unmapped motif node has a sorted list of candidates. Mapping a node intersects its typed
 * neighbour lists into those, and the node with the shortest list goes next. */
#include "motif/isma.h"

#include "base/buffer.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORK_BETWEEN_CHECKS = 1 << 16, /* list items read between two calls of go_on() */
    WORK_PER_NODE = 8,
    SKEW = 16 /* a list so many times longer than the other is searched, not scanned */
};

static_assert(MOTIF_MAX_NODES <= 32, "a set of motif nodes is 32 bits");

struct list {
    const uint32_t *items;
    uint32_t count;
    uint64_t identity; /* changes whenever the contents may have */
};

struct level {
    uint32_t node, cursor; /* the motif node mapped here, and its next candidate */
    uint32_t rest;         /* the set of nodes left for later levels */
    struct list lists[MOTIF_MAX_NODES];
    uint32_t *store; /* the intersections among `lists` */
    size_t store_capacity;
};

struct isma_searcher {
    const struct isma_plan *plan;
    uint32_t image[MOTIF_MAX_NODES]; /* by motif node */
    struct level levels[MOTIF_MAX_NODES];
    uint64_t last_identity;
    int64_t work_left;

    /* The members of one list carry the current stamp. */
    uint32_t *stamps, stamp;
    uint64_t stamped_identity;
};

struct isma_searcher *isma_searcher_new(const struct isma_plan *plan)
{
    struct isma_searcher *searcher =
        calloc(1, sizeof *searcher + plan->node_count * sizeof(uint32_t));
    if (searcher) {
        searcher->plan = plan;
        searcher->stamps = (uint32_t *)(searcher + 1);
    }
    return searcher;
}

void isma_searcher_free(struct isma_searcher *searcher)
{
    for (uint32_t depth = 0; searcher && depth < MOTIF_MAX_NODES; depth++)
        free(searcher->levels[depth].store);
    free(searcher);
}

static inline uint32_t lowest_node(uint32_t set)
{
    return (uint32_t)__builtin_ctz(set);
}

/* How many other nodes must find their images among the candidates of x: its twins above it, as
 * long as no mapped node bounds x from above. */
static inline uint32_t twins_to_fit(const struct isma_plan *plan, uint32_t x, uint32_t unmapped)
{
    return plan->higher[x] & ~unmapped ? 0 : plan->twins_above[x];
}

/* How many items are below `value`. */
static inline uint32_t count_below(const struct list *list, uint32_t value)
{
    const uint32_t *base = list->items;
    uint32_t count = list->count;
    if (!count || *base >= value)
        return 0;
    for (; count > 1; count -= count / 2)
        base += base[count / 2] < value ? count / 2 : 0;
    return (uint32_t)(base - list->items) + 1;
}

static inline bool contains(const struct list *list, uint32_t value)
{
    uint32_t at = count_below(list, value);
    return at < list->count && list->items[at] == value;
}

/* Keeps the items from `low` to below `high`. */
static inline void trim(struct list *list, uint32_t low, uint32_t high)
{
    uint32_t skipped = count_below(list, low);
    list->items += skipped;
    list->count -= skipped;
    if (list->count && list->items[list->count - 1] >= high)
        list->count = count_below(list, high);
}

static void stamp_members(struct isma_searcher *searcher, const struct list *list)
{
    if (++searcher->stamp == 0) {
        memset(searcher->stamps, 0, searcher->plan->node_count * sizeof *searcher->stamps);
        searcher->stamp = 1;
    }
    uint32_t *stamps = searcher->stamps, stamp = searcher->stamp;
    for (uint32_t i = 0, count = list->count; i < count; i++)
        stamps[list->items[i]] = stamp;
    searcher->stamped_identity = list->identity;
    searcher->work_left -= list->count;
}

static uint32_t intersect_by_search(const struct list *few, const struct list *many, uint32_t *out)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < few->count; i++) {
        out[count] = few->items[i];
        count += contains(many, few->items[i]);
    }
    return count;
}

/* Writes the common items, and may write one more. Stamping `held` pays off because the same list
 * meets the neighbours of one candidate after another. */
static inline uint32_t intersect(struct isma_searcher *searcher, const struct list *held,
                                 const struct list *fresh, uint32_t *out)
{
    if (fresh->count / SKEW > held->count)
        return intersect_by_search(held, fresh, out);
    if (searcher->stamped_identity != held->identity) {
        if (held->count / SKEW > fresh->count)
            return intersect_by_search(fresh, held, out);
        stamp_members(searcher, held);
    }
    const uint32_t *stamps = searcher->stamps, stamp = searcher->stamp;
    size_t count = 0;
    for (const uint32_t *item = fresh->items, *end = item + fresh->count; item < end; item++) {
        uint32_t rank = out[count] = *item;
        count += stamps[rank] == stamp;
    }
    return (uint32_t)count;
}

/* What is left of the candidates of x once u is mapped to v. An intersection goes to `*store`. */
static inline struct list narrow(struct isma_searcher *searcher, const struct list *held,
                                 uint32_t x, uint32_t u, uint32_t v, uint32_t **store)
{
    const struct isma_plan *plan = searcher->plan;
    assert(held->count > 0); /* descend() turns back at an empty list */
    uint32_t low = held->items[0], high = held->items[held->count - 1] + 1;
    bool is_range = high - low == held->count;
    if (plan->higher[u] >> x & 1 && v >= low)
        low = v + 1;
    if (plan->higher[x] >> u & 1 && v < high)
        high = v;
    if (low >= high)
        return (struct list){0};

    struct list list = *held;
    unsigned relation = plan->motif.relation[u][x];
    if (relation != RELATION_NONE) {
        const struct adjacency *arcs = plan->neighbours[relation];
        list.items = arcs->vertex + arcs->first[v];
        list.count = graph_degree(arcs, v);
    }
    trim(&list, low, high);
    if (relation != RELATION_NONE || list.count != held->count)
        list.identity = ++searcher->last_identity;
    if (relation != RELATION_NONE && !is_range && list.count) {
        searcher->work_left -= list.count;
        list.count = intersect(searcher, held, &list, *store);
        list.items = *store;
        *store += list.count;
    }
    return list;
}

/* Sets up the next level. False when a node has too few candidates left. */
static inline bool descend(struct isma_searcher *searcher, struct level *level, uint32_t v)
{
    struct level *next = level + 1;
    uint32_t *store = next->store, shortest = UINT32_MAX;
    assert(next <
           searcher->levels + searcher->plan->motif.size); /* each level maps another motif node */
    for (uint32_t rest = level->rest; rest; rest &= rest - 1) {
        uint32_t x = lowest_node(rest);
        next->lists[x] = narrow(searcher, &level->lists[x], x, level->node, v, &store);
        /* reserve_store() allowed for whole lists, and for the extra item of intersect(). */
        assert(store == next->store || (size_t)(store - next->store) < next->store_capacity);
        if (next->lists[x].count <= twins_to_fit(searcher->plan, x, level->rest))
            return false;
        if (next->lists[x].count < shortest) {
            shortest = next->lists[x].count;
            next->node = x;
        }
    }
    next->rest = level->rest & ~(1U << next->node);
    next->cursor = 0;
    return true;
}

/* Reserves memory for all that can remain of a level's lists. A range is only ever trimmed. */
static bool reserve_store(struct level *level)
{
    size_t needed = 1;
    for (uint32_t rest = level->rest; rest; rest &= rest - 1) {
        const struct list *list = &level->lists[lowest_node(rest)];
        if (list->items[list->count - 1] - list->items[0] >= list->count)
            needed += list->count;
    }
    struct level *next = level + 1;
    return needed <= next->store_capacity ||
           array_reserve(&next->store, &next->store_capacity, needed, sizeof *next->store);
}

static inline bool is_used(const struct isma_searcher *searcher, const struct level *level,
                           uint32_t v)
{
    bool used = false;
    for (const struct level *earlier = searcher->levels; earlier < level; earlier++)
        used |= searcher->image[earlier->node] == v;
    return used;
}

/* The instances that the last level completes, without going through them. */
static inline uint32_t count_last(const struct isma_searcher *searcher, const struct level *last)
{
    const struct list *list = &last->lists[last->node];
    uint32_t count = list->count;
    for (const struct level *earlier = searcher->levels; earlier < last; earlier++)
        if (searcher->plan->motif.relation[earlier->node][last->node] == RELATION_NONE)
            count -= contains(list, searcher->image[earlier->node]);
    return count;
}

/* Counts or visits the instances of the last level. False ends the search. */
static inline bool finish(struct isma_searcher *searcher, const struct level *last,
                          struct isma_task *task)
{
    if (!task->visit) {
        uint64_t count = count_last(searcher, last), left = task->limit - task->instances;
        task->instances += count < left ? count : left;
        return count < left;
    }
    const struct list *list = &last->lists[last->node];
    const uint32_t *node_of = searcher->plan->node_of;
    uint32_t nodes[MOTIF_MAX_NODES];
    for (const struct level *earlier = searcher->levels; earlier < last; earlier++)
        nodes[earlier->node] = node_of[searcher->image[earlier->node]];
    searcher->work_left -= list->count;
    for (uint32_t i = 0; i < list->count; i++) {
        if (is_used(searcher, last, list->items[i]))
            continue;
        nodes[last->node] = node_of[list->items[i]];
        task->instances++;
        if (!task->visit(task->context, nodes) || task->instances == task->limit)
            return false;
    }
    return true;
}

static void open_first_level(struct isma_searcher *searcher, const struct isma_task *task)
{
    const struct isma_plan *plan = searcher->plan;
    struct level *level = searcher->levels;
    for (uint32_t x = 0; x < plan->motif.size; x++)
        level->lists[x] = (struct list){plan->ranks, plan->node_count, ++searcher->last_identity};
    level->lists[plan->start].items = plan->candidates;
    level->lists[plan->start].count = task->end;
    level->node = plan->start;
    level->cursor = task->first;
    level->rest = (uint32_t)((UINT64_C(1) << plan->motif.size) - 1) & ~(1U << plan->start);
}

enum isma_ending isma_search(struct isma_searcher *searcher, struct isma_task *task)
{
    struct level *level = searcher->levels;
    task->instances = task->nodes = 0;
    open_first_level(searcher, task);
    for (;;) {
        if (level->cursor == level->lists[level->node].count) {
            if (level == searcher->levels)
                return ISMA_FINISHED;
            level--;
            continue;
        }
        uint32_t v = level->lists[level->node].items[level->cursor++];
        if (is_used(searcher, level, v))
            continue;
        if (task->nodes == task->node_limit)
            return ISMA_SPENT;
        task->nodes++;
        searcher->work_left -= WORK_PER_NODE;
        if (searcher->work_left < 0) {
            searcher->work_left = WORK_BETWEEN_CHECKS;
            if (!task->go_on(task->context))
                return ISMA_SPENT;
        }
        searcher->image[level->node] = v;
        if (!descend(searcher, level, v))
            continue;
        if (!level[1].rest) {
            if (!finish(searcher, level + 1, task))
                return ISMA_STOPPED;
        } else {
            level++;
            if (!reserve_store(level))
                return ISMA_NO_MEMORY;
        }
    }
}
