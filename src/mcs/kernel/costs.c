/* From prices to the coefficients of the Lagrangian subproblem: what each vertex costs, what each
 * matched edge gains, and what the ends of the cut edges are worth. */
#include "mcs/kernel/relaxation.h"

#include <assert.h>

/* Both ends pay for an edge of b, so a matched edge gets one payment back. Returns the sum of the
 * unsigned prices, each of which stands for a right-hand side of one. */
static int charge_resources(struct relaxation *r)
{
    int total = 0;
    for (int v = 0; v < r->graphs->b.n; v++)
        r->cost[v] = 0;
    for (int block = 0; block < r->block_count; block++)
        for (int t = 0; t < SLOTS; t++)
            r->refund[block][t] = r->edge_weight + r->prices[r->price_of[block][t]];
    for (int g = 0; g < r->resource_count; g++) {
        const uint8_t *ends = r->resources[g].ends;
        r->cost[ends[0]] += r->prices[g];
        r->cost[ends[1]] += ends[0] != ends[1] ? r->prices[g] : 0;
    }
    for (int g = 0; g < r->unsigned_count; g++) {
        assert(r->prices[g] >= 0 && r->prices[g] <= HIGHEST_PRICE); /* else it is no bound */
        total += r->prices[g];
    }
    return total;
}

/* Each member of a ring pays its price. Returns price times limit for all rings, less the one
 * payment each that charge_resources() has counted. */
static int charge_ring_limits(struct relaxation *r)
{
    int total = 0;
    for (int u = 0; r->ring_limit_count && u < r->graphs->a.n; u++)
        r->cost_in_a[u] = 0;
    for (int i = 0; i < r->ring_limit_count; i++) {
        const struct ring_limit *ring_limit = &r->ring_limits[i];
        int price = r->prices[r->resource_count + i],
            *cost = ring_limit->in_b ? r->cost : r->cost_in_a;
        FOR_EACH_BIT (v, ring_limit->members)
            cost[v] += price;
        total += price * (ring_limit->most - 1);
    }
    return total;
}

/* Each end of a cut edge may claim to be matched, for half the edge's worth. What one end pays for
 * claiming an arc the other receives, so the prices cancel when they agree. */
static void charge_cut(struct relaxation *r, const struct domains *d, const struct cut *cut,
                       int second)
{
    struct end *end = &r->ends[cut->end ^ second];
    int far = r->ends[cut->end ^ !second].vertex, touch = r->prices[cut->price];
    bool induced = !r->graphs->by_edges;
    end->if_left_out = 0;
    end->if_mapped = induced && has(d->required, far) ? IMPOSSIBLE : -touch;
    if (cut->first_price < 0)
        return;
    const int32_t *prices = r->prices + cut->first_price;
    int32_t open[MOST_BLOCKS]; /* a mask: whether the far vertex may take the block's owner */
    for (int block = 0; block < r->block_count; block++)
        open[block] = 0;
    FOR_EACH_BIT (x, d->row[far])
        FOR_EACH_BLOCK (block, r, x)
            open[block] = -1;
    FOR_EACH_BIT (v, d->row[end->vertex]) {
        FOR_EACH_BLOCK (block, r, v) {
            lanes price, allowed;
            for (int t = 0; t < SLOTS; t++) {
                price[t] = second ? prices[r->opposite[block][t]] : -prices[SLOTS * block + t];
                allowed[t] = open[(unsigned)r->opposite[block][t] / SLOTS];
            }
            /* The second end rounds its half up, so that the halves add up to the whole. */
            end->if_matched[block] =
                choose(allowed & (r->step[block] == end->step),
                       ((r->refund[block] - touch + second) >> 1) + price, all_lanes(IMPOSSIBLE));
        }
    }
}

int64_t relaxation_set_costs(struct relaxation *r, const struct domains *d)
{
    int64_t total = (int64_t)r->constant + charge_resources(r);
    total += charge_ring_limits(r);
    for (int i = 0; i < r->cut_count; i++)
        for (int second = 0; second < 2; second++)
            charge_cut(r, d, &r->cuts[i], second);
    return total;
}
