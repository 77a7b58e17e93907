#include "compare/floor.h"

#include <math.h>

static uint64_t lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

uint32_t similarity_floor(double similarity, uint32_t size_a, uint32_t size_b)
{
    /* The real solution, rounded down, is at most two short. */
    uint32_t size = (uint32_t)(similarity * ((double)size_a + size_b) / (1 + similarity));
    size += size == 0;
    while (size < size_a + size_b && tanimoto(size, size_a, size_b) < similarity)
        size++;
    return size;
}

/* How many atoms can be paired, going by their labels. */
static uint64_t most_atoms(const struct operand *a, const struct operand *b)
{
    uint32_t count_a = a->graph->vertex_count, count_b = b->graph->vertex_count;
    uint64_t shared = lesser(a->atoms - count_a, b->atoms - count_b);
    for (uint32_t i = 0, j = 0; i < count_a && j < count_b;) {
        uint32_t mine = a->sorted_labels[i], theirs = b->sorted_labels[j];
        shared += mine == theirs;
        i += mine <= theirs;
        j += mine >= theirs;
    }
    return shared;
}

static uint64_t short_of(uint64_t wanted, uint64_t had)
{
    return wanted > had ? wanted - had : 0;
}

/* The fewest bonds E with V + E >= `sum`. A match has V <= `atoms`, and as V <= E + pieces,
 * V <= E + 1 when it is connected and V <= E + V / k when each piece has k atoms or more. */
static uint64_t least_bonds(const csia_options *options, uint64_t sum, uint64_t atoms)
{
    uint64_t k = options->min_fragment > 2 ? options->min_fragment : 2;
    uint64_t by_pieces =
        options->disconnected ? (sum * (k - 1) + 2 * k - 2) / (2 * k - 1) : sum / 2;
    uint64_t by_atoms = short_of(sum, atoms);
    return by_pieces > by_atoms ? by_pieces : by_atoms;
}

/* The fewest atoms V with V + E >= `sum`. A subgraph has no more independent cycles than its
 * graph, so E <= V - 1 + cycles. */
static uint64_t least_atoms(const struct operand *a, const struct operand *b, uint64_t sum)
{
    uint64_t by_cycles = short_of(sum + 2, lesser(a->cycles, b->cycles)) / 2;
    uint64_t by_bonds = short_of(sum, lesser(a->bonds, b->bonds));
    return by_cycles > by_bonds ? by_cycles : by_bonds;
}

uint32_t johnson_floor(const csia_options *options, const struct operand *a,
                       const struct operand *b, bool by_labels)
{
    double whole = ((double)a->atoms + a->bonds) * ((double)b->atoms + b->bonds);
    uint64_t sum = (uint64_t)sqrt(options->min_johnson * whole);
    while (johnson(sum, a, b) < options->min_johnson)
        sum++;
    if (options->maximize == MAXIMIZE_ATOMS)
        return (uint32_t)least_atoms(a, b, sum);
    return (uint32_t)least_bonds(options, sum,
                                 by_labels ? most_atoms(a, b) : lesser(a->atoms, b->atoms));
}
