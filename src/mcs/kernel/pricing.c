#include "mcs/kernel/pricing.h"

#include <assert.h>
#include <string.h>

/* The constants in this file bear on speed alone. */

/* How much of its last direction a step keeps, and how far below `need` its target lies. */
static const float MOMENTUM = 0.7F, TARGET_MARGIN = 0.3F * PRICE_UNIT;
/* How fast each kind of price moves, relative to those of resources. */
static const float RING_LIMIT_RATE = 0.5F, ARC_RATE = 2, WEIGHT_RATE = 0.3F;
/* The prices that do not start at zero. */
static const float FIRST_RESOURCE_PRICE = 0.15F * PRICE_UNIT, FIRST_CUT_PRICE = 0.3F * PRICE_UNIT;
/* With the size fixed both counts have a weight, so prices start higher. */
static const float FIXED_SIZE_FACTOR = 1.5F;
/* A direction whose squared length is below this counts as none. */
static const float NEGLIGIBLE = 1e-3F;
/* The step scale shrinks after so many steps without a lower bound. */
enum { STALLED_STEPS = 10 };

void pricing_start(struct pricing *p, const struct bit_graphs *graphs,
                   const struct mcs_problem *problem, int ring_limit_count)
{
    struct relaxation *r = &p->relaxation;
    relaxation_set_up(r, graphs, problem, ring_limit_count);
    p->size = 0;
    p->min_fragment = problem->min_fragment < SIZE_UNIT ? (int)problem->min_fragment : SIZE_UNIT;
    p->count = r->price_count + WEIGHT_PRICES;
    assert(p->count <= NO_PRICE); /* not every edge is cut, which leaves places to spare */
    memset(p->prices, 0, (size_t)p->count * sizeof *p->prices);
    for (int i = 0; i < r->resource_count; i++)
        p->prices[i] = FIRST_RESOURCE_PRICE;
    for (int i = r->resource_count + r->ring_limit_count; i < r->unsigned_count; i++)
        p->prices[i] = FIRST_CUT_PRICE;
}

void pricing_fix_size(struct pricing *p, int size)
{
    p->size = size;
    for (int i = 0; i < p->count; i++)
        p->prices[i] = p->prices[i] < HIGHEST_PRICE / FIXED_SIZE_FACTOR
                           ? p->prices[i] * FIXED_SIZE_FACTOR
                           : HIGHEST_PRICE;
    p->prices[p->relaxation.price_count + SIZE_PRICE] = PRICE_UNIT;
}

/* The bound at the current prices: the value of the dual function. */
static int evaluate(struct pricing *p, const struct domains *d)
{
    struct relaxation *r = &p->relaxation;
    for (int i = 0; i < r->price_count; i++) {
        /* move_prices() clamps them, and pricing_fix_size() scales a negative one once. */
        assert(p->prices[i] >= -FIXED_SIZE_FACTOR * HIGHEST_PRICE && p->prices[i] <= HIGHEST_PRICE);
        r->prices[i] = (int32_t)p->prices[i];
    }
    /* With the size fixed, the objective is the other count + price * (size - the fixed size). */
    int size_weight = p->size ? (int)p->prices[r->price_count + SIZE_PRICE] : PRICE_UNIT;
    int other_weight = p->size ? PRICE_UNIT : 0;
    r->vertex_weight = r->graphs->by_edges ? other_weight : size_weight;
    r->edge_weight = r->graphs->by_edges ? size_weight : other_weight;
    r->constant = -p->size * size_weight;
    /* Relaxes vertices - edges <= pieces <= vertices / min_fragment, rounding the bound up. */
    int piece_price = (int)p->prices[r->price_count + PIECE_PRICE];
    if (piece_price) {
        r->vertex_weight += (piece_price + p->min_fragment - 1) / p->min_fragment - piece_price;
        r->edge_weight += piece_price;
    }
    return relaxation_bound(r, d);
}

/* A cut edge's part of the subgradient. Its two ends should claim the same arc. In an induced
 * subgraph they should also touch the edge once in all, where a matched end counts as half. */
static void add_cut_subgradient(struct pricing *p, const struct cut *cut)
{
    const struct relaxation *r = &p->relaxation;
    float touched = 0;
    for (int second = 0; second < 2; second++) {
        const struct end *end = &r->ends[cut->end ^ second];
        if (r->partner[end->vertex] == NO_VERTEX)
            continue;
        touched += end->arc == NO_ARC ? 1 : 0.5F;
        if (end->arc == NO_ARC)
            continue;
        int arc = second ? AT_ARC(r->opposite, end->arc) : end->arc;
        p->direction[cut->first_price + arc] += second ? -ARC_RATE : ARC_RATE;
    }
    p->direction[cut->price] += touched - 1;
}

/* Adds the subgradient to the direction: for each price, by how much the traced mapping violates
 * its constraint. */
static void add_subgradient(struct pricing *p)
{
    const struct relaxation *r = &p->relaxation;
    int users[WIDTH];           /* for each vertex of b, how many of a are on it */
    p->direction[NO_PRICE] = 0; /* collects the terms of constraints that have no price */
    float vertices = 0, edges = 0;
    memset(users, 0, (size_t)r->graphs->b.n * sizeof *users);
    for (int i = 0; i < r->vertex_count; i++) {
        int u = r->order[i], v = r->partner[u];
        if (v != NO_VERTEX) {
            users[v]++;
            p->taken[u][v]++;
            vertices += (float)(1 + leaves_of_pair(r->graphs, u, v));
            edges += (float)leaves_of_pair(r->graphs, u, v);
        }
    }
    /* A resource may be used once. Each vertex on one of its ends uses it, ... */
    for (int g = 0; g < r->resource_count; g++) {
        const uint8_t *ends = r->resources[g].ends;
        p->direction[g] += (float)(users[ends[0]] + (ends[0] != ends[1] ? users[ends[1]] : 0) - 1);
    }
    /* ... but the two ends of a matched edge use it only once between them. */
    for (int e = 0; e < r->end_count; e++) {
        if (r->ends[e].arc != NO_ARC) {
            p->direction[AT_ARC(r->price_of, r->ends[e].arc)] -= 0.5F;
            edges += 0.5F;
        }
    }
    for (int i = 0; i < r->ring_limit_count; i++) {
        int used = 0;
        FOR_EACH_BIT (v, r->ring_limits[i].members)
            used += r->ring_limits[i].in_b ? users[v] : r->partner[v] != NO_VERTEX;
        p->direction[r->resource_count + i] +=
            RING_LIMIT_RATE * (float)(used - r->ring_limits[i].most);
    }
    for (int i = 0; i < r->cut_count; i++)
        add_cut_subgradient(p, &r->cuts[i]);

    float *weights = p->direction + r->price_count;
    if (p->size)
        weights[SIZE_PRICE] +=
            WEIGHT_RATE * ((float)p->size - (r->graphs->by_edges ? edges : vertices));
    if (p->min_fragment > 2)
        weights[PIECE_PRICE] +=
            WEIGHT_RATE * (vertices - edges - vertices / (float)p->min_fragment);
}

/* For prices that may not go below zero: clears the components that would push one below, and
 * returns the squared length of the rest. */
static float unsigned_length(struct pricing *p, int from, int to)
{
    float sum = 0;
    for (int i = from; i < to; i++) {
        if (p->prices[i] <= 0 && p->direction[i] < 0)
            p->direction[i] = 0;
        sum += p->direction[i] * p->direction[i];
    }
    return sum;
}

/* The denominator of the step. Separate sums let the long middle part be vectorised. */
static float squared_length(struct pricing *p)
{
    const struct relaxation *r = &p->relaxation;
    float sums[SLOTS] = {0};
    for (int i = r->unsigned_count; i < r->price_count; i += SLOTS)
        for (int t = 0; t < SLOTS; t++)
            sums[t] += p->direction[i + t] * p->direction[i + t];
    return unsigned_length(p, 0, r->unsigned_count) +
           (sums[0] + sums[1] + sums[2] + sums[3]) / ARC_RATE +
           unsigned_length(p, r->price_count, p->count) / WEIGHT_RATE;
}

/* Steps along the direction, projects onto the range of a price, and applies the momentum. */
static void move_prices(struct pricing *p, int from, int to, float length, float lowest)
{
    for (int i = from; i < to; i++) {
        float price = p->prices[i] + length * p->direction[i];
        price = price < lowest ? lowest : price;
        p->prices[i] = price > HIGHEST_PRICE ? HIGHEST_PRICE : price;
        p->direction[i] *= MOMENTUM;
    }
}

/* A step that would lower the bound by `fall` if the dual function were linear. False when the
 * traced mapping gives no reason to move. */
static bool take_step(struct pricing *p, float fall)
{
    struct relaxation *r = &p->relaxation;
    relaxation_trace(r);
    add_subgradient(p);
    float squared = squared_length(p);
    if (squared < NEGLIGIBLE)
        return false;
    move_prices(p, 0, r->unsigned_count, fall / squared, 0);
    move_prices(p, r->unsigned_count, r->price_count, fall / squared, -HIGHEST_PRICE);
    move_prices(p, r->price_count, p->count, fall / squared, 0);
    return true;
}

int pricing_improve(struct pricing *p, struct mcs_search *s, const struct domains *d, int need,
                    int steps, float step_scale)
{
    struct relaxation *r = &p->relaxation;
    assert(steps <= UINT8_MAX); /* `taken` counts in bytes */
    relaxation_reset(r, d);
    int bound = evaluate(p, d), lowest = bound, stalled = 0;
    if (bound < need)
        return bound;
    copy_prices(p, p->best, p->prices);
    memset(p->direction, 0, (size_t)p->count * sizeof *p->direction);
    memset(p->taken, 0, (size_t)r->graphs->a.n * sizeof *p->taken);
    for (int step = 0; step < steps && search_step(s); step++) {
        float above_target = (float)(bound - need) + TARGET_MARGIN;
        if (!take_step(p, step_scale * above_target))
            break;
        bound = evaluate(p, d);
        if (bound < need)
            return bound;
        if (bound < lowest) {
            lowest = bound;
            stalled = 0;
            copy_prices(p, p->best, p->prices);
        } else {
            stalled++;
            if (stalled % STALLED_STEPS == 0)
                step_scale *= STEP_SCALE_DECAY;
        }
    }
    if (!stalled)
        return bound;
    /* The last steps did not help: go back to the best prices. */
    copy_prices(p, p->prices, p->best);
    return evaluate(p, d);
}
