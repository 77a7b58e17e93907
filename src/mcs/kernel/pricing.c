#include "mcs/kernel/pricing.h"

#include <string.h>

/* How much of its last direction a step keeps, and how far below `need` it aims (Polyak's rule). */
static const float MOMENTUM = 0.7F, MARGIN = 0.3F * PRICE_UNIT;
/* How fast each kind of price moves, relative to those of goods. */
static const float QUOTA_PACE = 0.5F, ARC_PACE = 2, WEIGHT_PACE = 0.3F;

void pricing_start(struct pricing *p, const struct board *board, const struct mcs_problem *problem,
                   int quota_count)
{
    struct relaxation *r = &p->relaxation;
    relaxation_set_up(r, board, problem, quota_count);
    p->size = 0;
    p->min_fragment = problem->min_fragment < SIZE_UNIT ? (int)problem->min_fragment : SIZE_UNIT;
    p->count = r->price_count + WEIGHT_PRICES;
    memset(p->prices, 0, (size_t)p->count * sizeof *p->prices);
    for (int i = 0; i < r->good_count; i++)
        p->prices[i] = 0.15F * PRICE_UNIT;
    for (int i = r->good_count + r->quota_count; i < r->unsigned_count; i++)
        p->prices[i] = 0.3F * PRICE_UNIT;
}

void pricing_fix_size(struct pricing *p, int size)
{
    p->size = size;
    for (int i = 0; i < p->count; i++)
        p->prices[i] = p->prices[i] < HIGHEST_PRICE / 1.5F ? p->prices[i] * 1.5F : HIGHEST_PRICE;
    p->prices[p->relaxation.price_count + SIZE_PRICE] = PRICE_UNIT;
}

static int evaluate(struct pricing *p, const struct domains *d)
{
    struct relaxation *r = &p->relaxation;
    for (int i = 0; i < r->price_count; i++)
        r->prices[i] = (int32_t)p->prices[i];
    int size_weight = p->size ? (int)p->prices[r->price_count + SIZE_PRICE] : PRICE_UNIT;
    int other_weight = p->size ? PRICE_UNIT : 0;
    r->vertex_weight = r->board->by_edges ? other_weight : size_weight;
    r->edge_weight = r->board->by_edges ? size_weight : other_weight;
    r->constant = -p->size * size_weight;
    /* vertices - edges <= pieces <= vertices / min_fragment */
    int piece_price = (int)p->prices[r->price_count + PIECE_PRICE];
    if (piece_price) {
        r->vertex_weight += (piece_price + p->min_fragment - 1) / p->min_fragment - piece_price;
        r->edge_weight += piece_price;
    }
    return relaxation_bound(r, d);
}

static void push_cut(struct pricing *p, const struct cut *cut)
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
        p->direction[cut->first_price + arc] += second ? -ARC_PACE : ARC_PACE;
    }
    p->direction[cut->price] += touched - 1;
}

/* Adds to the direction by how much the traced mapping oversteps what each price stands for. */
static void push_prices(struct pricing *p)
{
    const struct relaxation *r = &p->relaxation;
    int users[WIDTH];
    p->direction[NO_PRICE] = 0;
    float vertices = 0, edges = 0;
    memset(users, 0, (size_t)r->board->b.n * sizeof *users);
    for (int i = 0; i < r->vertex_count; i++) {
        int u = r->order[i], v = r->partner[u];
        if (v != NO_VERTEX) {
            users[v]++;
            p->taken[u][v]++;
            vertices += (float)(1 + leaves_of_pair(r->board, u, v));
            edges += (float)leaves_of_pair(r->board, u, v);
        }
    }
    for (int g = 0; g < r->good_count; g++) {
        const uint8_t *ends = r->goods[g].ends;
        p->direction[g] += (float)(users[ends[0]] + (ends[0] != ends[1] ? users[ends[1]] : 0) - 1);
    }
    for (int e = 0; e < r->end_count; e++) {
        if (r->ends[e].arc != NO_ARC) {
            p->direction[AT_ARC(r->price_of, r->ends[e].arc)] -= 0.5F;
            edges += 0.5F;
        }
    }
    for (int i = 0; i < r->quota_count; i++) {
        int used = 0;
        FOR_EACH_BIT (v, r->quotas[i].members)
            used += r->quotas[i].in_b ? users[v] : r->partner[v] != NO_VERTEX;
        p->direction[r->good_count + i] += QUOTA_PACE * (float)(used - r->quotas[i].most);
    }
    for (int i = 0; i < r->cut_count; i++)
        push_cut(p, &r->cuts[i]);

    float *weights = p->direction + r->price_count;
    if (p->size)
        weights[SIZE_PRICE] +=
            WEIGHT_PACE * ((float)p->size - (r->board->by_edges ? edges : vertices));
    if (p->min_fragment > 2)
        weights[PIECE_PRICE] +=
            WEIGHT_PACE * (vertices - edges - vertices / (float)p->min_fragment);
}

/* The squared length of part of the direction, for prices that may not go below zero. */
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

static float squared_length(struct pricing *p)
{
    const struct relaxation *r = &p->relaxation;
    float sums[SLOTS] = {0};
    for (int i = r->unsigned_count; i < r->price_count; i += SLOTS)
        for (int t = 0; t < SLOTS; t++)
            sums[t] += p->direction[i + t] * p->direction[i + t];
    return unsigned_length(p, 0, r->unsigned_count) +
           (sums[0] + sums[1] + sums[2] + sums[3]) / ARC_PACE +
           unsigned_length(p, r->price_count, p->count) / WEIGHT_PACE;
}

static void move_prices(struct pricing *p, int from, int to, float length, float lowest)
{
    for (int i = from; i < to; i++) {
        float price = p->prices[i] + length * p->direction[i];
        price = price < lowest ? lowest : price;
        p->prices[i] = price > HIGHEST_PRICE ? HIGHEST_PRICE : price;
        p->direction[i] *= MOMENTUM;
    }
}

/* False when the traced mapping gives no reason to move. */
static bool take_step(struct pricing *p, float fall)
{
    struct relaxation *r = &p->relaxation;
    relaxation_trace(r);
    push_prices(p);
    float squared = squared_length(p);
    if (squared < 1e-3F)
        return false;
    move_prices(p, 0, r->unsigned_count, fall / squared, 0);
    move_prices(p, r->unsigned_count, r->price_count, fall / squared, -HIGHEST_PRICE);
    move_prices(p, r->price_count, p->count, fall / squared, 0);
    return true;
}

int pricing_improve(struct pricing *p, struct search *s, const struct domains *d, int need,
                    int steps, float boldness)
{
    enum { PATIENCE = 10 };
    struct relaxation *r = &p->relaxation;
    size_t bytes = (size_t)p->count * sizeof *p->prices;
    relaxation_reset(r, d);
    int bound = evaluate(p, d), best = bound, stalled = 0;
    if (bound < need)
        return bound;
    memcpy(p->best, p->prices, bytes);
    memset(p->direction, 0, bytes);
    memset(p->taken, 0, (size_t)r->board->a.n * sizeof *p->taken);
    while (steps-- > 0 && search_step(s) &&
           take_step(p, boldness * ((float)(bound - need) + MARGIN))) {
        bound = evaluate(p, d);
        if (bound < need)
            return bound;
        if (bound < best) {
            best = bound;
            stalled = 0;
            memcpy(p->best, p->prices, bytes);
        } else if (++stalled % PATIENCE == 0) {
            boldness *= 0.6F;
        }
    }
    if (bound == best && !stalled)
        return bound;
    memcpy(p->prices, p->best, bytes);
    return evaluate(p, d);
}
