/* A connection table: one record's atoms and bonds as drawn, hydrogens and query features
 * included. Every format is parsed into one, and perceive.h makes a molecule of it. */
#ifndef MOLECULE_CTAB_H
#define MOLECULE_CTAB_H

#include "base/buffer.h"
#include "molecule/molecule.h"

#define CTAB_MAX_ATOMS 100000U
#define CTAB_MAX_BONDS 200000U
#define CTAB_MAX_DEGREE 64U
#define CTAB_MAX_CHARGE 15
#define CTAB_MAX_HYDROGENS 15
#define CTAB_MAX_ISOTOPE 999
#define CTAB_UNSTATED (-1)

/* What a query asks of an atom, with the values of V3000: 0 for nothing, -1 for zero, -2 for as
 * many as are drawn. */
struct ctab_demands {
    int8_t hydrogens, substituents, ring_bonds, unsaturated;
};

struct ctab_atom {
    double xyz[3];
    uint64_t allowed[2]; /* of a query atom: bit Z is set when element Z matches */
    uint32_t line;       /* in the record, from 0 */
    uint32_t number;     /* in the record, from 1; only molecule/unpack.h sets it */
    char query[3];       /* "A", "Q", "X", "M", the same with "H", or "L" for a list; else "" */
    uint8_t element;     /* 0 for a query atom and for a dummy (*, R, R#) */
    uint16_t isotope;
    int8_t charge;
    int8_t given_charge; /* for `as_drawn`: as it was before perception */
    int8_t hydrogens;    /* those not drawn, or CTAB_UNSTATED */
    int8_t valence;      /* bond orders plus hydrogens, or CTAB_UNSTATED */
    uint8_t unpaired;    /* electrons of a radical */
    uint8_t parity;      /* as in a molfile: 1 odd, 2 even, 3 either */
    struct ctab_demands demands;
    bool lower_case; /* aromatic in a SMILES */
    bool saturated;  /* its type says that it has only single bonds */
    bool kekulized;  /* it has aromatic bonds, other than those of a SMILES; from perception */
    bool implied;    /* its hydrogens follow from its usual valence; from perception */
    bool omitted;    /* it has a number but is no atom: a lone pair, or a second location */
    uint8_t flags;   /* ATOM_*, from perception */
};

/* Up to CTAB_ANY, the numbers are those of a molfile. */
enum ctab_bond_type {
    CTAB_NO_BOND, /* keeps a bond's number until ctab_drop_non_bonds() */
    CTAB_SINGLE,
    CTAB_DOUBLE,
    CTAB_TRIPLE,
    CTAB_AROMATIC,
    CTAB_SINGLE_OR_DOUBLE,
    CTAB_SINGLE_OR_AROMATIC,
    CTAB_DOUBLE_OR_AROMATIC,
    CTAB_ANY,
    CTAB_QUADRUPLE,
    CTAB_COORDINATE /* dative, from `a` to `b`; it takes no hydrogen from either end */
};

/* Each is seen from atom `a`. UP and DOWN are "/" and "\" of a SMILES. CIS and TRANS speak of the
 * lowest neighbours of a double bond's ends. */
enum ctab_mark {
    MARK_NONE,
    MARK_WEDGE,
    MARK_HASH,
    MARK_EITHER,
    MARK_UP,
    MARK_DOWN,
    MARK_CIS,
    MARK_TRANS
};

enum ctab_topology { TOPOLOGY_ANY, TOPOLOGY_RING, TOPOLOGY_CHAIN };

struct ctab_bond {
    uint32_t a, b;
    uint32_t line;      /* in the record, from 0 */
    uint8_t type;       /* enum ctab_bond_type */
    uint8_t mark;       /* enum ctab_mark */
    uint8_t topology;   /* enum ctab_topology; it concerns queries only */
    uint8_t flags;      /* BOND_*, from perception */
    uint8_t given_type; /* as it was before perception, when that is to be respected */
    bool implied;       /* a SMILES has no symbol for it, or only a direction */
};

struct ctab_arc {
    uint32_t atom, bond;
};

#define CTAB_SCRATCH_ARRAYS 11

/* Arrays with a place for every atom, which ctab_link() provides. Each member belongs to the file
 * that it names. The members share their memory, so nothing in one outlasts a call of another. */
union ctab_scratch {
    uint32_t *all[CTAB_SCRATCH_ARRAYS];
    struct {
        uint32_t *next_arc, *depth, *parent, *parent_bond, *ring_top;
    } link; /* ctab.c */
    struct {
        uint32_t *want, *mate, *parent, *base, *state, *queue, *reached, *stamp;
        uint32_t *ring_colour, *colour, *next_colour;
    } kekule; /* ctab_kekule.c */
    struct {
        uint32_t *valence;
    } valence; /* ctab_valence.c, ctab_charges.c */
    struct {
        uint32_t *members, *place;
    } aromaticity; /* aromaticity.c */
    struct {
        uint32_t *colour, *next_colour, *is_stereo, *visit, *queue;
    } symmetry; /* ctab_symmetry.c */
    struct {
        uint32_t *index, *queue;
    } conversion; /* perceive.c */
};

/* What a kind of record promises about hydrogens, and which ones a record is found to draw. */
enum ctab_listing { LISTS_ANY_HYDROGENS, LISTS_ALL_AS_A_RULE, LISTS_ALL_HYDROGENS };
enum ctab_drawn { DRAWN_NONE, DRAWN_POLAR, DRAWN_ALL };

/* Starts as {0}, and keeps its memory from one record to the next. */
struct ctab {
    uint32_t atom_count, bond_count, centre_count, stereo_bond_count;
    struct ctab_atom *atoms;
    struct ctab_bond *bonds;
    struct stereo_centre *centres;
    struct stereo_bond *stereo_bonds;
    int dimensions;
    struct buffer name;
    bool charges_unstated; /* the format has no formal charges, so they follow from valences */
    bool own_aromaticity, as_drawn; /* see CSIA_OWN_AROMATICITY and CSIA_AS_DRAWN */
    bool unterminated;              /* the input ended before the record did */
    bool has_net_charge;
    int net_charge; /* the sum of the partial charges */
    enum ctab_listing listing;
    enum ctab_drawn drawn; /* from perception, where charges are unstated or hydrogens listed */

    uint32_t fault_line; /* where in the record a failure lies, from 0 */
    char warning[256];   /* "" for none */

    /* After ctab_link(): atom v has the arcs first[v] .. first[v + 1] - 1. */
    uint32_t *first;
    struct ctab_arc *arcs;
    union ctab_scratch scratch;

    size_t atom_capacity, bond_capacity, centre_capacity, stereo_bond_capacity;
    size_t first_capacity, arc_capacity, scratch_capacity;
};

void ctab_clear(struct ctab *ctab);
void ctab_free(struct ctab *ctab);

/* Appends an atom with nothing stated but its element. */
csia_status ctab_add_atom(struct ctab *ctab, unsigned element, uint32_t line, csia_error *error);
/* The atoms are counted from 0. */
csia_status ctab_add_bond(struct ctab *ctab, uint32_t a, uint32_t b, enum ctab_bond_type type,
                          uint32_t line, csia_error *error);
bool ctab_add_centre(struct ctab *ctab, const struct stereo_centre *centre);

/* `donor` is one of the bond's atoms. */
void ctab_make_dative(struct ctab_bond *bond, uint32_t donor);
/* For a format that gives no direction: a metal or boron accepts. */
void ctab_make_coordinate(struct ctab *ctab, struct ctab_bond *bond);
void ctab_drop_non_bonds(struct ctab *ctab);

/* Adds to the warning. */
void ctab_warn(struct ctab *ctab, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets `dimensions` by the coordinates; a flat molecule counts as 3D if its file says so. */
void ctab_find_dimensions(struct ctab *ctab, bool said_3d);

/* Builds the arcs and flags ring atoms and bonds. Refuses two bonds between the same atoms. */
csia_status ctab_link(struct ctab *ctab, csia_error *error);

/* The rest needs ctab_link(). */

/* Flags ring atoms and bonds anew, as if there were no dative bonds unless `dative`. */
void ctab_flag_rings(struct ctab *ctab, bool dative);

#define FOR_EACH_ARC(arc, ctab, v)                                                                 \
    for (const struct ctab_arc *(arc) = (ctab)->arcs + (ctab)->first[v],                           \
                               *arc##_end = (ctab)->arcs + (ctab)->first[(v) + 1];                 \
         (arc) < arc##_end; (arc)++)

static inline uint32_t ctab_degree(const struct ctab *ctab, uint32_t v)
{
    return ctab->first[v + 1] - ctab->first[v];
}

static inline uint8_t ctab_order(const struct ctab_bond *bond)
{
    return bond->type == CTAB_COORDINATE ? 1 : bond->type == CTAB_QUADRUPLE ? 4 : bond->type;
}

static inline enum ctab_bond_type ctab_type_of(const struct bond *bond)
{
    if (bond->flags & BOND_DATIVE)
        return CTAB_COORDINATE;
    return bond->order == 4 ? CTAB_QUADRUPLE : (enum ctab_bond_type)bond->order;
}

/* Its neighbours, with the hydrogens that are not drawn. Needs their count. */
static inline int ctab_neighbours(const struct ctab *ctab, uint32_t v)
{
    return (int)ctab_degree(ctab, v) + ctab->atoms[v].hydrogens;
}

/* The sum of the atom's bond orders, with 1 for an aromatic bond and 0 for a coordinate one. */
int ctab_bond_sum(const struct ctab *ctab, uint32_t v);

/* The dative bonds that end at the atom, and those that start there. */
int ctab_accepted(const struct ctab *ctab, uint32_t v);
int ctab_donated(const struct ctab *ctab, uint32_t v);

/* Whether the bond lies on a ring of at most `size` atoms, which is 8 or less. */
bool ctab_in_small_ring(const struct ctab *ctab, uint32_t bond, unsigned size);

#endif
