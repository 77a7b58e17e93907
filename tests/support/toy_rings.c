/* The rings and systems of a toy, from the list of all its cycles. */
#include "support/toy.h"

#include <string.h>

struct cycles {
    const struct toy *toy;
    int count;
    uint32_t all[1024];
};

/* Cycles start at their lowest atom, and are met in both directions. */
static void walk(struct cycles *cycles, int start, int at, uint32_t atoms, uint32_t bonds)
{
    for (int next = start; next < cycles->toy->count; next++) {
        uint32_t bond = cycles->toy->bond_bits[at][next] & ~bonds;
        if (bond && next == start)
            cycles->all[cycles->count++] = bonds | bond;
        else if (bond && !(atoms >> next & 1))
            walk(cycles, start, next, atoms | 1U << next, bonds | bond);
    }
}

void toy_list_rings(struct toy *toy)
{
    memset(toy->bond_bits, 0, sizeof toy->bond_bits);
    for (int a = 0, count = 0; a < toy->count; a++)
        for (int b = 0; b < a; b++)
            if (toy->ring_bonds[a][b])
                toy->bond_bits[a][b] = toy->bond_bits[b][a] = 1U << count++;
    struct cycles cycles = {.toy = toy};
    for (int start = 0; start < toy->count; start++)
        walk(&cycles, start, start, 1U << start, 0);
    toy->ring_count = 0;
    for (int i = 0; i < cycles.count; i++) {
        uint32_t cycle = cycles.all[i], on_shorter = 0, system = 0;
        bool known = false;
        for (int j = 0; j < cycles.count; j++) {
            on_shorter |=
                __builtin_popcount(cycles.all[j]) < __builtin_popcount(cycle) ? cycles.all[j] : 0;
            system |= cycles.all[j] & cycle ? cycles.all[j] : 0;
            known |= j < i && cycles.all[j] == cycle;
        }
        if (cycle & ~on_shorter && !known) {
            toy->rings[toy->ring_count] = cycle;
            toy->systems[toy->ring_count++] = system;
        }
    }
}
