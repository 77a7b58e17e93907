/* Horton's method (SIAM J. Comput. 16:358, 1987): some minimum basis consists of cycles made of
 * an edge and two shortest paths to a root. Each fused system takes such cycles, shortest first,
 * while they are independent. */
#include "molecule/ring_basis.h"

#include "base/buffer.h"
#include "base/error.h"

#include <stdlib.h>
#include <string.h>

struct system {
    struct ring_basis *basis;
    const struct adjacency *arcs;
    uint32_t ring_bit;
    /* Per vertex. `branch` is the root's neighbour through which the vertex was reached. */
    uint32_t *members, *queue, *depth, *parent, *arrival, *branch, *seen;
    uint32_t *chord; /* per arc: its bit in a cycle vector; GRAPH_NONE in the spanning tree */
    uint32_t size, rank, found;
};

static bool on_ring(const struct system *system, uint32_t arc)
{
    return system->arcs->label[arc] & system->ring_bit;
}

static bool add_membership(struct ring_basis *basis, uint32_t vertex, uint32_t size)
{
    if (!array_reserve(&basis->memberships, &basis->membership_capacity,
                       basis->membership_count + 1, sizeof *basis->memberships))
        return false;
    basis->memberships[basis->membership_count] =
        (struct ring_membership){size, basis->memory[vertex]};
    basis->memory[vertex] = (uint32_t)basis->membership_count++;
    return true;
}

/* Lists the system around `start`, and numbers the edges outside a spanning tree of it. */
static void gather(struct system *system, uint32_t start)
{
    const struct adjacency *arcs = system->arcs;
    system->members[0] = start;
    system->seen[start] = 0;
    system->size = 1;
    system->rank = system->found = 0;
    for (uint32_t i = 0; i < system->size; i++) {
        uint32_t v = system->members[i];
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (!on_ring(system, arc))
                continue;
            if (system->seen[w] == GRAPH_NONE) {
                system->seen[w] = system->size;
                system->members[system->size++] = w;
            } else if (system->seen[w] > i) {
                system->chord[arc] = system->chord[graph_find_arc(arcs, w, v)] = system->rank++;
            }
        }
    }
}

/* Stores the cycle that `arc`, from v, closes. */
static bool add_candidate(struct system *system, uint32_t v, uint32_t arc, uint32_t length)
{
    struct ring_basis *basis = system->basis;
    if (!array_reserve(&basis->cycles, &basis->cycles_capacity,
                       basis->cycles_length + 1 + 2 * (size_t)length, sizeof(uint32_t)))
        return false;
    uint32_t *out = basis->cycles + basis->cycles_length;
    basis->cycles_length += 1 + 2 * (size_t)length;
    *out++ = length;
    for (uint32_t w = system->arcs->vertex[arc]; system->depth[w]; w = system->parent[w]) {
        *out++ = system->arrival[w];
        *out++ = w;
    }
    for (*out++ = arc, *out++ = v; system->depth[v]; v = system->parent[v]) {
        *out++ = system->arrival[v];
        *out++ = system->parent[v];
    }
    return true;
}

/* Adds the candidates through `root` that are longer than `above` and no longer than `longest`. */
static bool add_candidates(struct system *system, uint32_t root, uint32_t above, uint32_t longest)
{
    const struct adjacency *arcs = system->arcs;
    uint32_t *depth = system->depth, count = 1;
    bool ok = true;
    system->queue[0] = system->branch[root] = root;
    depth[root] = 0;
    for (uint32_t i = 0; i < count && 2 * depth[system->queue[i]] < longest; i++) {
        uint32_t v = system->queue[i];
        for (uint32_t arc = arcs->first[v]; arc < arcs->first[v + 1]; arc++) {
            uint32_t w = arcs->vertex[arc];
            if (!on_ring(system, arc))
                continue;
            if (depth[w] == GRAPH_NONE) {
                depth[w] = depth[v] + 1;
                system->parent[w] = v;
                system->arrival[w] = arc;
                system->branch[w] = v == root ? w : system->branch[v];
                system->queue[count++] = w;
            } else if (system->branch[w] != system->branch[v] &&
                       (depth[w] > depth[v] || (depth[w] == depth[v] && w > v)) &&
                       depth[v] + depth[w] >= above) {
                ok = ok && add_candidate(system, v, arc, depth[v] + depth[w] + 1);
            }
        }
    }
    for (uint32_t i = 0; i < count; i++)
        depth[system->queue[i]] = GRAPH_NONE;
    return ok;
}

/* Gaussian elimination: row i is zero, or has i as its lowest bit. Keeps an independent cycle. */
static bool is_independent(struct system *system, const uint32_t *cycle)
{
    size_t words = system->rank / 64 + 1;
    uint64_t vector[RING_BASIS_MAX_RINGS / 64 + 1];
    memset(vector, 0, words * sizeof *vector);
    for (uint32_t i = 0; i < cycle[0]; i++) {
        uint32_t bit = system->chord[cycle[1 + 2 * i]];
        if (bit != GRAPH_NONE)
            vector[bit / 64] ^= (uint64_t)1 << bit % 64;
    }
    for (size_t word = 0; word < words; word++) {
        while (vector[word]) {
            size_t lowest = word * 64 + (size_t)__builtin_ctzll(vector[word]);
            uint64_t *row = system->basis->rows + lowest * words;
            if (!row[word]) {
                memcpy(row, vector, words * sizeof *vector);
                return true;
            }
            for (size_t i = word; i < words; i++)
                vector[i] ^= row[i];
        }
    }
    return false;
}

static bool take_candidates(struct system *system)
{
    struct ring_basis *basis = system->basis;
    for (uint32_t length = 0, next; length != UINT32_MAX; length = next) {
        next = UINT32_MAX;
        for (size_t at = 0; at < basis->cycles_length && system->found < system->rank;
             at += 1 + 2 * (size_t)basis->cycles[at]) {
            const uint32_t *cycle = basis->cycles + at;
            if (cycle[0] > length && cycle[0] < next)
                next = cycle[0];
            if (cycle[0] != length || !is_independent(system, cycle))
                continue;
            system->found++;
            for (uint32_t i = 0; i < length; i++)
                if (!add_membership(basis, cycle[2 + 2 * i], length))
                    return false;
        }
    }
    return true;
}

static bool is_junction(const struct system *system, uint32_t v)
{
    uint32_t count = 0;
    for (uint32_t arc = system->arcs->first[v]; arc < system->arcs->first[v + 1]; arc++)
        count += on_ring(system, arc);
    return count > 2;
}

/* Every cycle of a fused system passes a junction, so those are roots enough. */
static bool solve_fused(struct system *system)
{
    struct ring_basis *basis = system->basis;
    size_t words = (size_t)system->rank * (system->rank / 64 + 1);
    if (!array_reserve(&basis->rows, &basis->rows_capacity, words, sizeof(uint64_t)))
        return false;
    memset(basis->rows, 0, words * sizeof(uint64_t));
    for (uint32_t above = 0, longest = 6; system->found < system->rank && above < system->size;
         above = longest, longest *= 2) {
        basis->cycles_length = 0;
        for (uint32_t i = 0; i < system->size; i++)
            if (is_junction(system, system->members[i]) &&
                !add_candidates(system, system->members[i], above, longest))
                return false;
        if (!take_candidates(system))
            return false;
    }
    return true;
}

csia_status ring_basis_find(struct ring_basis *basis, const csia_graph *graph, uint32_t ring_bit,
                            csia_error *error)
{
    size_t n = graph->vertex_count, needed = 8 * n + 2 * (size_t)graph->edge_count + 1;
    if (!array_reserve(&basis->memory, &basis->memory_capacity, needed, sizeof(uint32_t)))
        return FAIL_MEMORY(error);
    memset(basis->memory, 0xff, needed * sizeof(uint32_t));
    basis->membership_count = 0;
    uint32_t *memory = basis->memory;
    struct system system = {.basis = basis,
                            .arcs = &graph->out,
                            .ring_bit = ring_bit,
                            .members = memory + n,
                            .queue = memory + 2 * n,
                            .depth = memory + 3 * n,
                            .parent = memory + 4 * n,
                            .arrival = memory + 5 * n,
                            .branch = memory + 6 * n,
                            .seen = memory + 7 * n,
                            .chord = memory + 8 * n};
    for (uint32_t v = 0; v < n; v++) {
        if (system.seen[v] != GRAPH_NONE)
            continue;
        gather(&system, v);
        if (system.rank > RING_BASIS_MAX_RINGS)
            return FAIL(error, CSIA_ERR_LIMIT,
                        "R<n> and r<n> are limited to fused systems of %u rings",
                        RING_BASIS_MAX_RINGS);
        if (system.rank > 1 && !solve_fused(&system))
            return FAIL_MEMORY(error);
        for (uint32_t i = 0; system.rank == 1 && i < system.size; i++)
            if (!add_membership(basis, system.members[i], system.size))
                return FAIL_MEMORY(error);
    }
    return CSIA_OK;
}

void ring_basis_free(struct ring_basis *basis)
{
    free(basis->memory);
    free(basis->memberships);
    free(basis->cycles);
    free(basis->rows);
}

uint32_t ring_basis_count(const struct ring_basis *basis, uint32_t vertex)
{
    uint32_t count = 0;
    for (uint32_t at = basis->memory[vertex]; at != GRAPH_NONE; at = basis->memberships[at].next)
        count++;
    return count;
}

uint32_t ring_basis_smallest(const struct ring_basis *basis, uint32_t vertex, uint32_t least)
{
    uint32_t smallest = 0;
    for (uint32_t at = basis->memory[vertex]; at != GRAPH_NONE; at = basis->memberships[at].next) {
        uint32_t size = basis->memberships[at].size;
        if (size >= least && (!smallest || size < smallest))
            smallest = size;
    }
    return smallest;
}
