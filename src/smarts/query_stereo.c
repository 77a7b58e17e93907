#include "smarts/query_stereo.h"

static uint32_t centre_windings(const csia_molecule *molecule, const struct stereo_centre *centre,
                                const uint32_t around[4], const uint32_t *mapping)
{
    int place[4], open = 0, open_count = 0, remaining = 0 + 1 + 2 + 3;
    for (int i = 0; i < 4; i++) {
        place[i] = 0;
        if (around[i] == ATOM_NONE) {
            open = i;
            open_count++;
            continue;
        }
        uint32_t image = mapping[around[i]] < molecule->atom_count ? mapping[around[i]] : ATOM_NONE;
        while (place[i] < 4 && centre->around[place[i]] != image)
            place[i]++;
        if (place[i] == 4)
            return WINDING_UNSPECIFIED;
        remaining -= place[i];
    }
    if (open_count > 1)
        return WINDING_ANTICLOCKWISE | WINDING_CLOCKWISE;
    if (open_count)
        place[open] = remaining;
    bool odd = false;
    for (int i = 0; i < 4; i++)
        for (int j = 0; j < i; j++)
            odd ^= place[j] > place[i];
    return odd ? WINDING_CLOCKWISE : WINDING_ANTICLOCKWISE;
}

uint32_t mapped_windings(const csia_molecule *molecule, uint32_t atom, const uint32_t around[4],
                         const uint32_t *mapping)
{
    for (uint32_t i = 0; i < molecule->centre_count; i++)
        if (molecule->centres[i].atom == atom)
            return centre_windings(molecule, &molecule->centres[i], around, mapping);
    return WINDING_UNSPECIFIED;
}

uint32_t mapped_geometry(const csia_molecule *molecule, const struct query_geometry *geometry,
                         const uint32_t *mapping)
{
    uint32_t ends[2] = {mapping[geometry->a], mapping[geometry->b]};
    uint32_t beside[2] = {mapping[geometry->beside_a], mapping[geometry->beside_b]};
    for (uint32_t i = 0; i < molecule->stereo_bond_count; i++) {
        const struct stereo_bond *bond = &molecule->stereo_bonds[i];
        bool turned = bond->a == ends[1];
        if (bond->a != ends[turned] || bond->b != ends[!turned])
            continue;
        bool swapped = (bond->beside_a != beside[turned]) != (bond->beside_b != beside[!turned]);
        return (bond->cis != 0) != swapped ? GEOMETRY_CIS : GEOMETRY_TRANS;
    }
    return GEOMETRY_UNSPECIFIED;
}
