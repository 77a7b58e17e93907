#include "depict/layout_stress.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

/* Counts the bonds from atom `from` of the list to each of the others. */
static void count_steps(struct layout *layout, const uint32_t *atoms, uint32_t from,
                        uint16_t *steps)
{
    uint32_t *queue = layout->scratch.queue, length = 1;
    queue[0] = from;
    for (uint32_t i = 0; i < length; i++) {
        FOR_EACH_ARC (arc, &layout->ctab, atoms[queue[i]]) {
            uint32_t next = layout->scratch.list_index[arc->atom];
            if (next != ATOM_NONE && next != from && !steps[next]) {
                steps[next] = (uint16_t)(steps[queue[i]] + 1);
                queue[length++] = next;
            }
        }
    }
}

/* Moves a point to the mean of where each of the others would have it. */
static void improve(double *own, const uint16_t *steps, const uint32_t *atoms, uint32_t count,
                    double (*xy)[2])
{
    double sum[2] = {0, 0}, weights = 0;
    for (uint32_t k = 0; k < count; k++) {
        if (!steps[k])
            continue;
        const double *other = xy[atoms[k]];
        double dx = own[0] - other[0], dy = own[1] - other[1];
        double ideal = 0.8 * steps[k] + 0.2, weight = 1 / (ideal * ideal);
        double stretch = ideal / (sqrt(dx * dx + dy * dy) + 1e-9);
        sum[0] += weight * (other[0] + dx * stretch);
        sum[1] += weight * (other[1] + dy * stretch);
        weights += weight;
    }
    own[0] = sum[0] / weights;
    own[1] = sum[1] / weights;
}

csia_status layout_by_stress(struct layout *layout, const uint32_t *atoms, uint32_t count,
                             double (*xy)[2], csia_error *error)
{
    uint16_t *steps = calloc((size_t)count * count, sizeof *steps);
    if (!steps)
        return FAIL_MEMORY(error);
    memset(layout->scratch.list_index, 0xff, layout->ctab.atom_count * sizeof(uint32_t));
    for (uint32_t i = 0; i < count; i++)
        layout->scratch.list_index[atoms[i]] = i;
    uint32_t far = 0, wide = 0;
    for (uint32_t i = 0; i < count; i++) {
        count_steps(layout, atoms, i, steps + i * count);
        far = steps[i] > steps[far] ? i : far;
    }
    /* It starts from the distances to two atoms, the second halfway to the other end. */
    for (uint32_t i = 0; i < count; i++)
        wide = steps[far * count + i] == (steps[far] + 1) / 2 ? i : wide;
    for (uint32_t i = 0; i < count; i++) {
        xy[atoms[i]][0] = steps[far * count + i] + 0.3 * cos(i);
        xy[atoms[i]][1] = steps[wide * count + i] + 0.3 * sin(i);
    }
    for (int round = 0; round < 200 && (round < 10 || !layout_must_stop(layout)); round++)
        for (uint32_t i = 0; i < count; i++)
            improve(xy[atoms[i]], steps + i * count, atoms, count, xy);
    free(steps);
    return CSIA_OK;
}
