/* Results, cores and hits as parts, structures and superpositions. */
#include <csia/render.h>

#include "api/core.h"
#include "api/result.h"
#include "api/search.h"
#include "base/error.h"
#include "chem/smiles_writer.h"
#include "chem/substructure.h"
#include "io/molfile_writer.h"

#include <stdlib.h>
#include <string.h>

static csia_status hand_over(csia_status status, struct buffer *out, char **text, csia_error *error)
{
    *text = status == CSIA_OK ? buffer_take(out) : NULL;
    buffer_free(out);
    if (status == CSIA_OK && !*text)
        return FAIL_MEMORY(error);
    return status;
}

static csia_status write_structure(const struct occurrences *all, const char *format,
                                   struct buffer *out, csia_error *error)
{
    bool molfile = strcmp(format, "mol") == 0;
    if (!molfile && strcmp(format, "smi") != 0)
        return FAIL(error, CSIA_ERR_ARGUMENT, "a structure is written as smi or mol, not %s",
                    format);
    buffer_puts(out, "");
    if (!all->molecule_count || !all->atom_count)
        return CSIA_OK;
    csia_molecule *molecule = NULL;
    csia_status status = substructure_new(all, &molecule, error);
    if (status == CSIA_OK)
        status = (molfile ? write_molfile : write_smiles)(molecule, out, error);
    csia_molecule_free(molecule);
    return status;
}

csia_status csia_result_structure(const csia_result *result, size_t match, const char *format,
                                  char **text, csia_error *error)
{
    struct occurrences both;
    const struct skeleton *skeletons[2];
    struct buffer out = {0};
    csia_status status = result_occurrences(result, match, skeletons, &both, error);
    if (status == CSIA_OK)
        status = write_structure(&both, format, &out, error);
    return hand_over(status, &out, text, error);
}

csia_status csia_core_structure(const csia_core *core, const char *format, char **text,
                                csia_error *error)
{
    struct occurrences all;
    struct buffer out = {0};
    csia_status status = core_occurrences(core, &all, error);
    if (status == CSIA_OK)
        status = write_structure(&all, format, &out, error);
    core_occurrences_free(&all);
    return hand_over(status, &out, text, error);
}

static csia_status pairing_in_space(const csia_result *result, size_t match,
                                    struct pairing *pairing, csia_error *error)
{
    csia_status status = result_pairing(result, match, pairing, error);
    for (int side = 0; status == CSIA_OK && side < 2; side++)
        if (pairing->molecule[side]->dimensions != 3)
            status = FAIL(error, CSIA_ERR_ARGUMENT, "%s has no 3D coordinates",
                          pairing->molecule[side]->name);
    return status;
}

csia_status csia_result_rmsd(const csia_result *result, size_t match, double *rmsd,
                             csia_error *error)
{
    struct pairing pairing;
    csia_status status = pairing_in_space(result, match, &pairing, error);
    if (status == CSIA_OK)
        *rmsd = pairing_rmsd(&pairing);
    return status;
}

csia_status csia_result_superpose(const csia_result *result, size_t match, char **text,
                                  csia_error *error)
{
    struct pairing pairing;
    struct buffer out = {0};
    csia_status status = pairing_in_space(result, match, &pairing, error);
    if (status == CSIA_OK) {
        struct motion motion = pairing_motion(&pairing);
        status = write_moved_molfile(pairing.molecule[1], &motion, &out, error);
    }
    return hand_over(status, &out, text, error);
}

/* Takes atom indices, and leaves out the hydrogens that are no atoms by calling them 0. */
static void add_pair(struct buffer *part, const csia_molecule *molecule, uint32_t u, uint32_t v)
{
    uint32_t pair[2] = {0, 0};
    if (u < molecule->atom_count && v < molecule->atom_count) {
        pair[0] = molecule->atoms[u].number;
        pair[1] = molecule->atoms[v].number;
    }
    buffer_append(part, pair, sizeof pair);
}

/* A bond is named from the same end in every molecule: that which comes first among the atoms. */
static void add_occurrence(struct buffer *part, const struct occurrences *all, size_t m)
{
    const csia_molecule *molecule = all->skeletons[m]->molecule;
    const uint32_t *atoms = all->atoms + m;
    size_t stride = all->molecule_count;
    for (size_t i = 0; i < all->atom_count; i++)
        add_pair(part, molecule, atoms[i * stride], atoms[i * stride]);
    for (size_t i = 0; i < all->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[all->bonds[i * stride + m]];
        size_t k = 0;
        while (atoms[k * stride] != bond->a && atoms[k * stride] != bond->b)
            k++;
        add_pair(part, molecule, atoms[k * stride], bond->a ^ bond->b ^ atoms[k * stride]);
    }
}

static csia_status hand_over_part(csia_status status, struct buffer *pairs, uint32_t **part,
                                  size_t *length, csia_error *error)
{
    size_t size = pairs->length;
    char *bytes;
    buffer_puts(pairs, "");
    status = hand_over(status, pairs, &bytes, error);
    *part = (uint32_t *)(void *)bytes;
    *length = bytes ? size / (2 * sizeof **part) : 0;
    return status;
}

csia_status csia_result_part(const csia_result *result, size_t match, int input, uint32_t **part,
                             size_t *length, csia_error *error)
{
    struct occurrences both;
    const struct skeleton *skeletons[2];
    struct buffer pairs = {0};
    csia_status status = result_occurrences(result, match, skeletons, &both, error);
    if (status == CSIA_OK)
        add_occurrence(&pairs, &both, input != 0);
    return hand_over_part(status, &pairs, part, length, error);
}

csia_status csia_core_part(const csia_core *core, size_t molecule, uint32_t **part, size_t *length,
                           csia_error *error)
{
    struct occurrences all;
    struct buffer pairs = {0};
    csia_status status = core_occurrences(core, &all, error);
    for (size_t m = 0; status == CSIA_OK && m < all.molecule_count; m++)
        if (core_covered(core, m) == molecule)
            add_occurrence(&pairs, &all, m);
    core_occurrences_free(&all);
    return hand_over_part(status, &pairs, part, length, error);
}

struct hit_part {
    struct buffer pairs;
    const csia_molecule *target;
    const struct query_pattern *query;
    size_t matches_left;
};

static bool add_match(void *context, const uint32_t *images)
{
    struct hit_part *part = context;
    const struct query_pattern *query = part->query;
    for (uint32_t u = 0; u < query->atom_count; u++)
        add_pair(&part->pairs, part->target, images[u], images[u]);
    for (uint32_t i = 0; i < query->bond_count; i++)
        add_pair(&part->pairs, part->target, images[query->bonds[i].a], images[query->bonds[i].b]);
    return --part->matches_left > 0;
}

csia_status csia_hit_part(csia_hit *hit, size_t entry, uint32_t **part, size_t *length,
                          csia_error *error)
{
    const struct query *query = hit->search->queries[csia_hit_query(hit, entry)].query;
    struct hit_part found = {
        .target = hit->target, .query = query ? query_whole(query) : NULL, .matches_left = 1000};
    csia_status status =
        query ? CSIA_OK
              : FAIL(error, CSIA_ERR_ARGUMENT, "graphs have no chemical structure to draw");
    if (status == CSIA_OK)
        status = hit_visit_images(hit, entry, add_match, &found, error);
    return hand_over_part(status, &found.pairs, part, length, error);
}

void csia_part_free(uint32_t *part)
{
    free(part);
}
