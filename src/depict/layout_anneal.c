#include "depict/layout_anneal.h"

#include "base/error.h"
#include "depict/layout_moves.h"

#include <stdlib.h>
#include <string.h>

struct annealing {
    struct layout *layout;
    const struct closure *closure;
    uint32_t *flippable, flippable_count;
    point *best;
    uint64_t random;
};

static double energy(const struct annealing *a)
{
    const struct layout *layout = a->layout;
    uint32_t real = a->closure ? a->closure->first_stub : layout->ctab.atom_count;
    double sum = layout_crowding(layout, real);
    for (uint32_t stub = real; stub < layout->ctab.atom_count; stub++)
        sum += 1.5 * cabs(layout->at[stub] - layout->at[a->closure->alias[stub]]);
    return sum;
}

static uint32_t next_random(struct annealing *a, uint32_t bound)
{
    a->random = a->random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(a->random >> 33) % bound;
}

static void flip_bond(struct annealing *a, uint32_t index)
{
    const struct ctab_bond *bond = &a->layout->ctab.bonds[a->flippable[index]];
    layout_flip(a->layout, bond->a, bond->b);
}

/* Flipping several bonds at once, near each other, can reshape a ring without opening it wide. */
static void cool(struct annealing *a)
{
    size_t count = a->layout->ctab.atom_count, size = count * sizeof(point);
    size_t steps = (a->closure ? 150U : 40U) * (size_t)a->flippable_count;
    size_t most = 60000000 / (count * count);
    steps = steps < most ? steps : most;
    double now = energy(a), least = now;
    memcpy(a->best, a->layout->at, size);
    for (size_t step = 0; step < steps && !layout_must_stop(a->layout); step++) {
        uint32_t chosen[4], flips = 1 + next_random(a, 4);
        for (uint32_t k = 0; k < flips; k++) {
            chosen[k] = k && next_random(a, 2)
                            ? (chosen[k - 1] + 1 + next_random(a, 2)) % a->flippable_count
                            : next_random(a, a->flippable_count);
            flip_bond(a, chosen[k]);
        }
        double temperature = 2 * (1 - (double)step / (double)steps), trial = energy(a);
        if (trial < now - temperature * log((1 + next_random(a, 1000)) / 1000.0))
            now = trial;
        else
            while (flips--)
                flip_bond(a, chosen[flips]);
        if (now < least - 1e-6) {
            least = now;
            memcpy(a->best, a->layout->at, size);
        }
    }
    memcpy(a->layout->at, a->best, size);
}

csia_status layout_anneal(struct layout *layout, const struct closure *closure, unsigned seed,
                          csia_error *error)
{
    struct annealing a = {.layout = layout,
                          .closure = closure,
                          .flippable = calloc(layout->ctab.atom_count, sizeof(uint32_t)),
                          .best = calloc(layout->ctab.atom_count, sizeof(point)),
                          .random = seed};
    csia_status status = a.flippable && a.best ? CSIA_OK : FAIL_MEMORY(error);
    for (uint32_t i = 0; status == CSIA_OK && i < layout->ctab.bond_count; i++)
        if (layout_can_flip(layout, i))
            a.flippable[a.flippable_count++] = i;
    if (a.flippable_count)
        cool(&a);
    free(a.flippable);
    free(a.best);
    return status;
}
