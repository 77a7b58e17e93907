/* Whether a ring with wildcards is aromatic depends on what they stand for. So the record is
 * perceived with several stand-ins, and each bond accepts whatever it was in any of the readings.
 */
#include "formats/query_record.h"

#include "base/error.h"

#include <stdlib.h>
#include <string.h>

static const uint8_t stand_ins[] = {0, 6, 7, 8, 16};

struct reading {
    unsigned stand_in; /* for the wildcards that accept it */
    bool doubles;      /* query bonds become double where they can, else single */
    bool kekulize;     /* aromatic bonds are perceived, else taken for query bonds */
};

struct drawing {
    struct ctab_atom *atoms; /* as drawn */
    struct ctab_bond *bonds;
    uint8_t *classes;        /* of each bond, over the readings so far */
    csia_molecule *molecule; /* of the first reading that made sense */
};

static bool is_wildcard(const struct ctab_atom *atom)
{
    return atom->element == 0;
}

static bool is_query_bond(const struct ctab_bond *bond)
{
    return bond->type >= CTAB_SINGLE_OR_DOUBLE && bond->type <= CTAB_ANY;
}

static bool has_features(const struct ctab *ctab)
{
    for (uint32_t i = 0; i < ctab->atom_count; i++)
        if (is_wildcard(&ctab->atoms[i]) ||
            memcmp(&ctab->atoms[i].demands, &(struct ctab_demands){0},
                   sizeof(struct ctab_demands)) != 0)
            return true;
    for (uint32_t i = 0; i < ctab->bond_count; i++)
        if (is_query_bond(&ctab->bonds[i]) || ctab->bonds[i].topology != TOPOLOGY_ANY ||
            (ctab->bonds[i].type == CTAB_AROMATIC && !ctab->atoms[ctab->bonds[i].a].lower_case))
            return true;
    return false;
}

static uint8_t drawn_classes(const struct ctab_bond *bond)
{
    static const uint8_t classes[CTAB_COORDINATE + 1] = {
        [CTAB_AROMATIC] = CLASSES_AROMATIC,
        [CTAB_SINGLE_OR_DOUBLE] = CLASSES_SINGLE | CLASSES_DOUBLE,
        [CTAB_SINGLE_OR_AROMATIC] = CLASSES_SINGLE | CLASSES_AROMATIC,
        [CTAB_DOUBLE_OR_AROMATIC] = CLASSES_DOUBLE | CLASSES_AROMATIC,
        [CTAB_ANY] = CLASSES_ALL};
    return classes[bond->type];
}

static unsigned choose_stand_in(const struct ctab_atom *atom, unsigned wanted)
{
    if (!wanted || !atom->query[0] || atom->allowed[0] >> wanted & 1)
        return wanted;
    for (size_t i = 1; i < sizeof stand_ins; i++)
        if (atom->allowed[0] >> stand_ins[i] & 1)
            return stand_ins[i];
    return 0;
}

static bool has_multiple_bond(const struct ctab *ctab, uint32_t atom)
{
    FOR_EACH_ARC (arc, ctab, atom) {
        if (ctab->bonds[arc->bond].type == CTAB_DOUBLE ||
            ctab->bonds[arc->bond].type == CTAB_TRIPLE)
            return true;
    }
    return false;
}

static void replace_features(struct ctab *ctab, struct reading reading)
{
    for (uint32_t i = 0; i < ctab->atom_count; i++) {
        struct ctab_atom *atom = &ctab->atoms[i];
        if (!is_wildcard(atom))
            continue;
        atom->element = (uint8_t)choose_stand_in(atom, reading.stand_in);
        atom->query[0] = '\0';
        if (atom->element)
            atom->hydrogens = atom->valence = CTAB_UNSTATED;
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        if (!is_query_bond(bond) && (bond->type != CTAB_AROMATIC || reading.kekulize))
            continue;
        bool doubled = reading.doubles && bond->flags & BOND_IN_RING &&
                       !has_multiple_bond(ctab, bond->a) && !has_multiple_bond(ctab, bond->b);
        bond->type = doubled ? CTAB_DOUBLE : CTAB_SINGLE;
    }
}

static uint32_t bond_between(const struct ctab *ctab, uint32_t a, uint32_t b)
{
    const struct ctab_arc *arc = ctab->arcs + ctab->first[a];
    while (arc->atom != b)
        arc++;
    return arc->bond;
}

static void note_classes(struct drawing *drawing, const struct ctab *ctab, struct reading reading)
{
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *drawn = &drawing->bonds[i], *read = &ctab->bonds[i];
        struct bond bond = {.order = read->type <= CTAB_TRIPLE ? read->type : 1,
                            .flags = read->flags};
        uint8_t side = read->flags & BOND_IN_RING ? CLASSES_RING : CLASSES_ALL;
        drawing->classes[i] |= drawn_classes(drawn) & side;
        if (!is_query_bond(drawn) &&
            (drawn->type != CTAB_AROMATIC || (reading.kekulize && read->flags & BOND_IN_RING)))
            drawing->classes[i] |= (uint8_t)(1U << bond_class(&bond));
    }
}

static csia_status try_reading(struct converter *converter, const struct record *record,
                               struct drawing *drawing, struct reading reading, csia_error *error)
{
    struct ctab *ctab = &converter->ctab;
    csia_status status = record_to_ctab(converter, record, error);
    if (status == CSIA_OK)
        status = ctab_link(ctab, error);
    if (status != CSIA_OK)
        return status;
    replace_features(ctab, reading);
    status = perceive(ctab, &converter->cache, error);
    if (status != CSIA_OK)
        return status;
    note_classes(drawing, ctab, reading);
    if (drawing->molecule)
        return CSIA_OK;
    return molecule_from_ctab(ctab, &(csia_molecule){.format = record->format},
                              converter->settings.largest_fragment, &drawing->molecule, error);
}

static csia_status try_readings(struct converter *converter, const struct record *record,
                                struct drawing *drawing, csia_error *error)
{
    for (int kekulize = 1; kekulize >= 0 && !drawing->molecule; kekulize--) {
        for (unsigned i = 0; i < 2 * sizeof stand_ins; i++) {
            struct reading reading = {stand_ins[i / 2], i % 2, kekulize};
            csia_status status = try_reading(converter, record, drawing, reading, error);
            if (status != CSIA_OK && status != CSIA_ERR_RECORD)
                return status;
        }
    }
    if (drawing->molecule)
        return CSIA_OK;
    record_locate(converter->file, record, converter->ctab.fault_line, error);
    return CSIA_ERR_RECORD;
}

/* The table is linked, and has the bonds of the drawing. */
static void describe(const struct drawing *drawing, const struct ctab *ctab,
                     const struct query_features *features)
{
    static const uint8_t topologies[] = {[TOPOLOGY_ANY] = CLASSES_ALL,
                                         [TOPOLOGY_RING] = CLASSES_RING,
                                         [TOPOLOGY_CHAIN] = CLASSES_ALL & ~CLASSES_RING};
    csia_molecule *molecule = drawing->molecule;
    for (uint32_t i = 0; i < molecule->atom_count; i++) {
        const struct ctab_atom *drawn = &drawing->atoms[molecule->atoms[i].number - 1];
        features->demands[i] = drawn->demands;
        if (drawn->query[0])
            memcpy(features->elements[i], drawn->allowed, sizeof drawn->allowed);
        if (is_wildcard(drawn))
            molecule->atoms[i].element = 0;
    }
    for (uint32_t i = 0; i < molecule->bond_count; i++) {
        const struct bond *bond = &molecule->bonds[i];
        uint32_t drawn = bond_between(ctab, molecule->atoms[bond->a].number - 1,
                                      molecule->atoms[bond->b].number - 1);
        features->drawn[i] = drawing->classes[drawn];
        features->topology[i] = topologies[drawing->bonds[drawn].topology];
        if (is_query_bond(&drawing->bonds[drawn]))
            features->open[bond->a] = features->open[bond->b] = true;
    }
}

static csia_status read_with_features(struct converter *converter, const struct record *record,
                                      const struct rules *rules, enum match_kind kind,
                                      struct query **query, csia_error *error)
{
    struct ctab *ctab = &converter->ctab;
    size_t atoms = ctab->atom_count, bonds = ctab->bond_count;
    struct query_features features;
    struct drawing drawing = {0};
    drawing.atoms = calloc(1, atoms * (sizeof *drawing.atoms + sizeof *features.elements +
                                       sizeof *features.demands + 1) +
                                  bonds * (sizeof *drawing.bonds + 3));
    if (!drawing.atoms)
        return FAIL_MEMORY(error);
    features.elements = (uint64_t(*)[2])(drawing.atoms + atoms);
    drawing.bonds = (struct ctab_bond *)(features.elements + atoms);
    features.demands = (struct ctab_demands *)(drawing.bonds + bonds);
    drawing.classes = (uint8_t *)(features.demands + atoms);
    features.drawn = drawing.classes + bonds;
    features.topology = features.drawn + bonds;
    features.open = (bool *)(features.topology + bonds);
    memcpy(drawing.atoms, ctab->atoms, atoms * sizeof *drawing.atoms);
    if (bonds)
        memcpy(drawing.bonds, ctab->bonds, bonds * sizeof *drawing.bonds);

    csia_status status = try_readings(converter, record, &drawing, error);
    if (status == CSIA_OK) {
        describe(&drawing, ctab, &features);
        status = query_from_molecule(drawing.molecule, &features, rules, kind, query, error);
    }
    csia_molecule_free(drawing.molecule);
    free(drawing.atoms);
    return status;
}

csia_status record_to_query(struct converter *converter, const struct record *record,
                            const struct rules *rules, enum match_kind kind, struct query **query,
                            csia_error *error)
{
    *query = NULL;
    csia_status status = record_to_ctab(converter, record, error);
    if (status != CSIA_OK)
        return status;
    if (has_features(&converter->ctab))
        return read_with_features(converter, record, rules, kind, query, error);
    csia_molecule *molecule;
    status = record_to_molecule(converter, record, &molecule, error);
    if (status != CSIA_OK)
        return status;
    status = query_from_molecule(molecule, NULL, rules, kind, query, error);
    csia_molecule_free(molecule);
    return status;
}
