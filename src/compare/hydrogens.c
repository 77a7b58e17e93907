#include "compare/hydrogens.h"

#include <string.h>

/* What a pair costs when a hydrogen has no position: more than any two that have one. */
#define UNPLACED_COST 1e6
/* Enough for every arrangement of nine hydrogens, the most that a known atom has. */
enum { MOST_STEPS = 2000000 };

/* A branch and bound over the partner of each hydrogen in a. */
struct closest {
    const struct geometry *geometry;
    const struct motion *motion;
    const uint32_t *places[2];
    uint32_t counts[2], wanted, steps;
    bool taken[UINT8_MAX];
    uint32_t trial[UINT8_MAX][2], (*best)[2];
    double least;
};

static double cost_of(const struct closest *c, uint32_t mine, uint32_t theirs)
{
    uint32_t place_a = c->places[0][mine], place_b = c->places[1][theirs];
    if (place_a == ATOM_NONE || place_b == ATOM_NONE)
        return UNPLACED_COST;
    const double *fixed = c->geometry->a->molecule->xyz[place_a];
    double moved[3], sum = 0;
    motion_apply(c->motion, c->geometry->b->molecule->xyz[place_b], moved);
    for (int k = 0; k < 3; k++)
        sum += (moved[k] - fixed[k]) * (moved[k] - fixed[k]);
    return sum;
}

static void extend(struct closest *c, uint32_t mine, uint32_t paired, double cost)
{
    if (!(cost < c->least) || c->counts[0] - mine < c->wanted - paired || ++c->steps > MOST_STEPS)
        return;
    if (paired == c->wanted) {
        c->least = cost;
        memcpy(c->best, c->trial, paired * sizeof *c->trial);
        return;
    }
    for (uint32_t theirs = 0; theirs < c->counts[1]; theirs++) {
        if (c->taken[theirs] ||
            !geometry_within_reach(c->geometry, c->places[0][mine], c->places[1][theirs]))
            continue;
        c->taken[theirs] = true;
        c->trial[paired][0] = mine;
        c->trial[paired][1] = theirs;
        extend(c, mine + 1, paired + 1, cost + cost_of(c, mine, theirs));
        c->taken[theirs] = false;
    }
    extend(c, mine + 1, paired, cost);
}

void pair_hydrogens(const struct geometry *geometry, const struct motion *motion, uint32_t u,
                    uint32_t v, uint32_t (*pairs)[2])
{
    const struct skeleton *a = geometry->a, *b = geometry->b;
    uint32_t count = geometry->kept[u];
    geometry_pair_hydrogens(geometry, u, v, pairs);
    if (motion && count && a->leaves[u] + b->leaves[v] > 2) {
        struct closest c = {
            .geometry = geometry,
            .motion = motion,
            .places = {a->leaf_place + a->first_leaf[u], b->leaf_place + b->first_leaf[v]},
            .counts = {a->leaves[u], b->leaves[v]},
            .wanted = count,
            .best = pairs};
        for (uint32_t i = 0; i < count; i++)
            c.least += cost_of(&c, pairs[i][0], pairs[i][1]);
        extend(&c, 0, 0, 0);
    }
    for (uint32_t i = 0; i < count; i++) {
        pairs[i][0] = a->leaf_number[a->first_leaf[u] + pairs[i][0]];
        pairs[i][1] = b->leaf_number[b->first_leaf[v] + pairs[i][1]];
    }
}
