/* Simulated annealing over the flips of bonds, for what no single flip improves. The random numbers
 * are always the same, and so is the outcome. */
#include "depict/sketch_moves.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

struct annealing {
    struct sketch *sketch;
    const struct closure *closure;
    uint32_t *hinges, hinge_count;
    point *best;
    uint64_t random;
};

static double strain(const struct annealing *a)
{
    const struct sketch *sketch = a->sketch;
    uint32_t real = a->closure ? a->closure->first_stub : sketch->ctab.atom_count;
    double sum = sketch_crowding(sketch, real);
    for (uint32_t stub = real; stub < sketch->ctab.atom_count; stub++)
        sum += 1.5 * cabs(sketch->at[stub] - sketch->at[a->closure->alias[stub]]);
    return sum;
}

static uint32_t next_random(struct annealing *a, uint32_t bound)
{
    a->random = a->random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(a->random >> 33) % bound;
}

static void flip_hinge(struct annealing *a, uint32_t hinge)
{
    const struct ctab_bond *bond = &a->sketch->ctab.bonds[a->hinges[hinge]];
    sketch_flip(a->sketch, bond->a, bond->b);
}

/* Flipping several bonds at once, near each other, can reshape a ring without opening it wide. */
static void cool(struct annealing *a)
{
    size_t count = a->sketch->ctab.atom_count, size = count * sizeof(point);
    size_t steps = (a->closure ? 150U : 40U) * (size_t)a->hinge_count;
    size_t most = 60000000 / (count * count);
    steps = steps < most ? steps : most;
    double now = strain(a), least = now;
    memcpy(a->best, a->sketch->at, size);
    for (size_t step = 0; step < steps; step++) {
        uint32_t hinges[4], flips = 1 + next_random(a, 4);
        for (uint32_t k = 0; k < flips; k++) {
            hinges[k] = k && next_random(a, 2)
                            ? (hinges[k - 1] + 1 + next_random(a, 2)) % a->hinge_count
                            : next_random(a, a->hinge_count);
            flip_hinge(a, hinges[k]);
        }
        double heat = 2 * (1 - (double)step / (double)steps), trial = strain(a);
        if (trial < now - heat * log((1 + next_random(a, 1000)) / 1000.0))
            now = trial;
        else
            while (flips--)
                flip_hinge(a, hinges[flips]);
        if (now < least - 1e-6) {
            least = now;
            memcpy(a->best, a->sketch->at, size);
        }
    }
    memcpy(a->sketch->at, a->best, size);
}

csia_status sketch_anneal(struct sketch *sketch, const struct closure *closure, unsigned seed,
                          csia_error *error)
{
    struct annealing a = {.sketch = sketch,
                          .closure = closure,
                          .hinges = calloc(sketch->ctab.atom_count, sizeof(uint32_t)),
                          .best = calloc(sketch->ctab.atom_count, sizeof(point)),
                          .random = seed};
    csia_status status = a.hinges && a.best ? CSIA_OK : FAIL_MEMORY(error);
    for (uint32_t i = 0; status == CSIA_OK && i < sketch->ctab.bond_count; i++)
        if (sketch_can_flip(sketch, i))
            a.hinges[a.hinge_count++] = i;
    if (a.hinge_count)
        cool(&a);
    free(a.hinges);
    free(a.best);
    return status;
}
