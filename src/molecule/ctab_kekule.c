/* A Kekulé form is a matching of the atoms that want a double bond. It is found by augmenting
 * paths with blossoms (Edmonds, Canad. J. Math. 17:449, 1965), since aromatic rings may be odd. */
#include "molecule/ctab_steps.h"

#include "base/error.h"
#include "molecule/periodic.h"

#include <string.h>

/* How much an atom wants a double bond. Without hydrogens in the file, a ring nitrogen may be like
 * that of pyridine or of pyrrole. Atoms are served from the keenest down. */
enum want {
    WANT_NONE,
    WANT_AS_OXONIUM,    /* only by taking a charge that the format cannot state */
    WANT_AS_CATION,     /* the same for a nitrogen, or by turning its bond to a metal dative */
    WANT_AS_PYRIDINIUM, /* such a nitrogen in a six-membered ring that needs it to be aromatic */
    WANT_RATHER_NOT,
    WANT_RATHER,
    WANT_MUST
};

struct matching {
    struct ctab *ctab;
    uint32_t *want, *mate;
    /* The alternating tree. `reached` lists its atoms, so that only those need resetting. */
    uint32_t *parent, *base, *state, *queue, *reached, *stamp;
    uint32_t queue_end, reached_count, clock;
};

enum { REACHED = 1, EVEN = 2, IN_BLOSSOM = 4 };

static bool in_five_ring(const struct ctab *ctab, uint32_t v)
{
    FOR_EACH_ARC (arc, ctab, v)
        if (ctab_in_small_ring(ctab, arc->bond, 5))
            return true;
    return false;
}

static enum want want_of(const struct ctab *ctab, uint32_t v)
{
    const struct ctab_atom *atom = &ctab->atoms[v];
    if (!atom->element)
        return WANT_RATHER_NOT;
    int used = ctab_bond_sum(ctab, v) + (atom->hydrogens > 0 ? atom->hydrogens : 0);
    int valence = (int)atom->valence;
    if (valence == CTAB_UNSTATED)
        valence = element_valence(atom->element, atom->charge, used) - atom->unpaired;
    bool neutral_nitrogen = atom->element == NITROGEN && !atom->charge;
    bool may_charge = ctab->charges_unstated && !atom->charge;
    if (neutral_nitrogen && used == 3 && (may_charge || ctab_metal_bonds(ctab, v)))
        return WANT_AS_CATION;
    if (may_charge && used == 2 && (atom->flags & ATOM_IN_RING) &&
        (atom->element == OXYGEN || atom->element == SULFUR))
        return WANT_AS_OXONIUM;
    if (valence <= used)
        return WANT_NONE;
    if (atom->lower_case || atom->hydrogens != CTAB_UNSTATED || atom->valence != CTAB_UNSTATED)
        return WANT_MUST;
    if (atom->element == CARBON ? !atom->charge : atom->charge > 0 || used > 3)
        return WANT_MUST;
    if (ctab_donated(ctab, v))
        return WANT_RATHER;
    return (atom->flags & ATOM_IN_RING) && !in_five_ring(ctab, v) ? WANT_RATHER : WANT_RATHER_NOT;
}

/* As opposed to a single bond that ctab_settle_groups() opened. */
static bool is_drawn_aromatic(const struct ctab_bond *bond)
{
    return bond->type == CTAB_AROMATIC && !(bond->flags & BOND_REDRAWN);
}

static int drawn_aromatic_bonds(const struct ctab *ctab, uint32_t v)
{
    int count = 0;
    FOR_EACH_ARC (arc, ctab, v)
        count += is_drawn_aromatic(&ctab->bonds[arc->bond]);
    return count;
}

/* Whether aromatic bonds lead from v to `goal` in so many steps, over atoms that can all take a
 * double bond. */
static bool closes_ring(const struct matching *m, uint32_t before, uint32_t v, uint32_t goal,
                        int steps)
{
    if (m->want[v] <= WANT_AS_OXONIUM || drawn_aromatic_bonds(m->ctab, v) > 3)
        return false;
    FOR_EACH_ARC (arc, m->ctab, v) {
        if (arc->atom == before || !is_drawn_aromatic(&m->ctab->bonds[arc->bond]))
            continue;
        if (steps == 1 ? arc->atom == goal
                       : arc->atom != goal && closes_ring(m, v, arc->atom, goal, steps - 1))
            return true;
    }
    return false;
}

static bool usable(const struct matching *m, const struct ctab_arc *arc)
{
    return m->want[arc->atom] != WANT_NONE && m->ctab->bonds[arc->bond].type == CTAB_AROMATIC;
}

static void reach(struct matching *m, uint32_t v, uint32_t state)
{
    if (!m->state[v]) {
        m->reached[m->reached_count++] = v;
        m->parent[v] = ATOM_NONE;
        m->base[v] = v;
    }
    if (state == EVEN && !(m->state[v] & EVEN))
        m->queue[m->queue_end++] = v;
    m->state[v] |= state | REACHED;
}

static uint32_t common_base(struct matching *m, uint32_t a, uint32_t b)
{
    m->clock++;
    for (a = m->base[a];; a = m->base[m->parent[m->mate[a]]]) {
        m->stamp[a] = m->clock;
        if (m->mate[a] == ATOM_NONE)
            break;
    }
    for (b = m->base[b]; m->stamp[b] != m->clock;)
        b = m->base[m->parent[m->mate[b]]];
    return b;
}

static void mark_blossom_side(struct matching *m, uint32_t v, uint32_t base, uint32_t across)
{
    while (m->base[v] != base) {
        m->state[m->base[v]] |= IN_BLOSSOM;
        m->state[m->base[m->mate[v]]] |= IN_BLOSSOM;
        m->parent[v] = across;
        across = m->mate[v];
        v = m->parent[across];
    }
}

static void shrink_blossom(struct matching *m, uint32_t a, uint32_t b)
{
    uint32_t base = common_base(m, a, b);
    mark_blossom_side(m, a, base, b);
    mark_blossom_side(m, b, base, a);
    for (uint32_t i = 0; i < m->reached_count; i++) {
        uint32_t v = m->reached[i];
        if (m->state[m->base[v]] & IN_BLOSSOM) {
            m->base[v] = base;
            reach(m, v, EVEN);
        }
    }
    for (uint32_t i = 0; i < m->reached_count; i++)
        m->state[m->reached[i]] &= ~(uint32_t)IN_BLOSSOM;
}

/* Swaps single and double bonds along the path from the unmatched atom v to the root. */
static void flip_path(struct matching *m, uint32_t v)
{
    while (v != ATOM_NONE) {
        uint32_t parent = m->parent[v], next = m->mate[parent];
        m->mate[v] = parent;
        m->mate[parent] = v;
        v = next;
    }
}

/* Grows the tree from one of its even atoms. Returns an unmatched atom that wants at least `least`
 * if it meets one. */
static uint32_t extend_tree(struct matching *m, uint32_t v, uint32_t least)
{
    FOR_EACH_ARC (arc, m->ctab, v) {
        uint32_t w = arc->atom;
        if (!usable(m, arc) || m->mate[v] == w)
            continue;
        if (m->state[w] & EVEN) {
            if (m->base[v] != m->base[w])
                shrink_blossom(m, v, w);
        } else if (!m->state[w] && (m->mate[w] != ATOM_NONE || m->want[w] >= least)) {
            reach(m, w, REACHED);
            m->parent[w] = v;
            if (m->mate[w] == ATOM_NONE)
                return w;
            reach(m, m->mate[w], EVEN);
        }
    }
    return ATOM_NONE;
}

/* Matches `root` with the help of an unmatched atom that wants at least `least`, or else at the
 * cost of a matched atom that is less keen than it. */
static bool serve(struct matching *m, uint32_t root, uint32_t least)
{
    uint32_t end = ATOM_NONE, loser = root;
    m->queue_end = m->reached_count = 0;
    reach(m, root, EVEN);
    for (uint32_t head = 0; head < m->queue_end && end == ATOM_NONE; head++) {
        uint32_t v = m->queue[head];
        if (m->want[v] < m->want[loser])
            loser = v;
        end = extend_tree(m, v, least);
    }
    if (end == ATOM_NONE && loser != root) {
        end = m->mate[loser];
        m->mate[loser] = ATOM_NONE;
    }
    flip_path(m, end);
    for (uint32_t i = 0; i < m->reached_count; i++)
        m->state[m->reached[i]] = 0;
    return end != ATOM_NONE;
}

/* Nearly always the whole answer. */
static void match_greedily(struct matching *m)
{
    for (uint32_t i = 0; i < m->ctab->bond_count; i++) {
        uint32_t a = m->ctab->bonds[i].a, b = m->ctab->bonds[i].b;
        if (m->ctab->bonds[i].type == CTAB_AROMATIC && m->want[a] == WANT_MUST &&
            m->want[b] == WANT_MUST && m->mate[a] == ATOM_NONE && m->mate[b] == ATOM_NONE) {
            m->mate[a] = b;
            m->mate[b] = a;
        }
    }
}

/* Returns an atom that must have a double bond and cannot, or ATOM_NONE. */
static uint32_t match_needy(struct matching *m)
{
    for (uint32_t v = 0; v < m->ctab->atom_count; v++) {
        if (m->want[v] != WANT_MUST || m->mate[v] != ATOM_NONE)
            continue;
        uint32_t least = WANT_MUST;
        while (least != WANT_NONE && !serve(m, v, least))
            least--;
        if (least == WANT_NONE &&
            (m->ctab->atoms[v].lower_case || drawn_aromatic_bonds(m->ctab, v)))
            return v;
    }
    return ATOM_NONE;
}

/* Whether an atom left without a double bond could have had it in place of another as keen. Uses
 * the tree that the failed serve() of that atom left in `queue`. */
static bool has_rival(const struct matching *m, uint32_t v)
{
    for (uint32_t i = 1; i < m->queue_end; i++)
        if (m->want[m->queue[i]] == m->want[v])
            return true;
    return false;
}

static void match_willing(struct matching *m)
{
    struct ctab *ctab = m->ctab;
    for (uint32_t want = WANT_RATHER; want >= WANT_AS_PYRIDINIUM; want--) {
        for (uint32_t v = 0; v < ctab->atom_count; v++) {
            if (m->want[v] != want || m->mate[v] != ATOM_NONE)
                continue;
            bool served = serve(m, v, WANT_AS_PYRIDINIUM);
            if (ctab->atoms[v].element != NITROGEN || ctab->drawn)
                continue;
            if (!served && has_rival(m, v))
                ctab_warn(ctab, "aromatic bonds leave the tautomer open, so a hydrogen's place "
                                "was guessed");
            else if (served && want == WANT_RATHER && !closes_ring(m, ATOM_NONE, v, v, 6))
                ctab_warn(ctab, "aromatic bonds leave open whether two ring nitrogens have "
                                "hydrogens, and they were given none");
        }
    }
}

/* In a SMILES, a bond between aromatic atoms is single unless it lies on a ring. */
static bool mark_aromatic_atoms(struct ctab *ctab, uint32_t *marked)
{
    bool any = false;
    memset(marked, 0, ctab->atom_count * sizeof *marked);
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        if (bond->type != CTAB_AROMATIC)
            continue;
        if (!(bond->flags & BOND_IN_RING) &&
            (ctab->atoms[bond->a].lower_case || ctab->atoms[bond->b].lower_case))
            bond->type = CTAB_SINGLE;
        else
            marked[bond->a] = marked[bond->b] = true;
    }
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        ctab->atoms[v].kekulized = marked[v] && !ctab->atoms[v].lower_case;
        marked[v] |= ctab->atoms[v].lower_case;
        any |= marked[v] != 0;
    }
    return any;
}

static struct matching start_matching(struct ctab *ctab)
{
    return (struct matching){.ctab = ctab,
                             .want = ctab->scratch.kekule.want,
                             .mate = ctab->scratch.kekule.mate,
                             .parent = ctab->scratch.kekule.parent,
                             .base = ctab->scratch.kekule.base,
                             .state = ctab->scratch.kekule.state,
                             .queue = ctab->scratch.kekule.queue,
                             .reached = ctab->scratch.kekule.reached,
                             .stamp = ctab->scratch.kekule.stamp};
}

static void set_orders(const struct matching *m)
{
    for (uint32_t i = 0; i < m->ctab->bond_count; i++) {
        struct ctab_bond *bond = &m->ctab->bonds[i];
        if (bond->type == CTAB_AROMATIC)
            bond->type = m->mate[bond->a] == bond->b ? CTAB_DOUBLE : CTAB_SINGLE;
    }
}

csia_status ctab_kekulize(struct ctab *ctab, csia_error *error)
{
    struct matching m = start_matching(ctab);
    if (!mark_aromatic_atoms(ctab, m.want))
        return CSIA_OK;
    bool any_willing = false;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        m.want[v] = m.want[v] ? want_of(ctab, v) : WANT_NONE;
        any_willing |= m.want[v] != WANT_NONE && m.want[v] != WANT_MUST;
        m.mate[v] = ATOM_NONE;
        m.state[v] = m.stamp[v] = 0;
    }
    for (uint32_t v = 0; any_willing && v < ctab->atom_count; v++)
        if (m.want[v] == WANT_AS_CATION && drawn_aromatic_bonds(ctab, v) == 2 &&
            closes_ring(&m, ATOM_NONE, v, v, 6))
            m.want[v] = WANT_AS_PYRIDINIUM;
    match_greedily(&m);
    uint32_t left = match_needy(&m);
    if (left != ATOM_NONE) {
        ctab->fault_line = ctab->atoms[left].line;
        return FAIL(error, CSIA_ERR_RECORD, "cannot kekulize: aromatic atom %u (%s) %s", left + 1,
                    element_symbol(ctab->atoms[left].element),
                    ctab->atoms[left].flags & ATOM_IN_RING
                        ? "gets no double bond; is a hydrogen, as in [nH], or a charge missing?"
                        : "is in no ring");
    }
    if (any_willing)
        match_willing(&m);
    set_orders(&m);
    for (uint32_t i = 0; ctab->charges_unstated && i < ctab->bond_count; i++)
        ctab->bonds[i].flags &= (uint8_t)~BOND_REDRAWN;
    return CSIA_OK;
}

/* A bond that is not aromatic, and whose order is yet to be chosen. */
static bool is_open(const struct ctab_bond *bond)
{
    return bond->type == CTAB_AROMATIC && !(bond->flags & BOND_AROMATIC);
}

static bool is_plain_ring_double(const struct ctab_bond *bond)
{
    return bond->type == CTAB_DOUBLE && bond->flags == BOND_IN_RING;
}

/* Matches the atoms by their double bonds in rings, and gives the ring bonds among them the type
 * CTAB_AROMATIC. */
static void open_conjugated_rings(struct matching *m)
{
    struct ctab *ctab = m->ctab;
    for (uint32_t v = 0; v < ctab->atom_count; v++) {
        m->mate[v] = ATOM_NONE;
        m->want[v] = m->state[v] = m->stamp[v] = 0;
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        const struct ctab_bond *bond = &ctab->bonds[i];
        if (bond->type != CTAB_DOUBLE || !(bond->flags & BOND_IN_RING) ||
            ctab_bond_sum(ctab, bond->a) > (int)ctab_degree(ctab, bond->a) + 1 ||
            ctab_bond_sum(ctab, bond->b) > (int)ctab_degree(ctab, bond->b) + 1)
            continue;
        m->mate[bond->a] = bond->b;
        m->mate[bond->b] = bond->a;
        m->want[bond->a] = m->want[bond->b] = WANT_MUST;
    }
    for (uint32_t i = 0; i < ctab->bond_count; i++) {
        struct ctab_bond *bond = &ctab->bonds[i];
        if ((bond->flags & BOND_IN_RING) && bond->type <= CTAB_DOUBLE && m->want[bond->a] &&
            m->want[bond->b])
            bond->type = CTAB_AROMATIC;
    }
}

/* Makes an open bond single if the others allow it, and else double. */
static bool try_single(struct matching *m, struct ctab_bond *bond)
{
    bond->type = CTAB_SINGLE;
    if (m->mate[bond->a] != bond->b)
        return true;
    m->mate[bond->a] = m->mate[bond->b] = ATOM_NONE;
    if (serve(m, bond->a, WANT_MUST))
        return true;
    m->mate[bond->a] = bond->b;
    m->mate[bond->b] = bond->a;
    bond->type = CTAB_DOUBLE;
    return false;
}

/* A form whose open double bonds cannot move is the one that would be chosen. Returns how many
 * bonds are open if one can. */
static uint32_t count_if_mobile(struct matching *m)
{
    uint32_t open = 0;
    bool mobile = false;
    for (uint32_t i = 0; i < m->ctab->bond_count; i++) {
        struct ctab_bond *bond = &m->ctab->bonds[i];
        if (!is_open(bond))
            continue;
        open++;
        if (!mobile && m->mate[bond->a] == bond->b) {
            mobile = try_single(m, bond);
            bond->type = CTAB_AROMATIC;
        }
    }
    return mobile ? open : 0;
}

static uint64_t bond_colour(const uint32_t *colours, const struct ctab_bond *bond)
{
    uint64_t a = colours[bond->a], b = colours[bond->b];
    return a < b ? a << 32 | b : b << 32 | a;
}

/* The rings themselves rank first, so that molecules with one core get one form of it. */
static struct ctab_bond *first_open_bond(struct ctab *ctab)
{
    uint32_t *core = ctab->scratch.kekule.ring_colour, *whole = ctab->scratch.kekule.colour;
    ctab_colour_atoms(ctab, true, core, ctab->scratch.kekule.next_colour);
    ctab_colour_atoms(ctab, false, whole, ctab->scratch.kekule.next_colour);
    struct ctab_bond *first = NULL;
    for (struct ctab_bond *bond = ctab->bonds; bond < ctab->bonds + ctab->bond_count; bond++) {
        if (!is_open(bond))
            continue;
        bond->flags |= BOND_REDRAWN;
        if (!first || bond_colour(core, bond) < bond_colour(core, first) ||
            (bond_colour(core, bond) == bond_colour(core, first) &&
             bond_colour(whole, bond) < bond_colour(whole, first)))
            first = bond;
    }
    return first;
}

void ctab_fix_resonance(struct ctab *ctab)
{
    enum { MAX_WORK = 100000 }; /* open bonds times atoms */
    uint32_t i = 0;
    while (i < ctab->bond_count && !is_plain_ring_double(&ctab->bonds[i]))
        i++;
    if (i == ctab->bond_count)
        return;
    struct matching m = start_matching(ctab);
    open_conjugated_rings(&m);
    uint64_t open = count_if_mobile(&m);
    if (open * ctab->atom_count > MAX_WORK)
        ctab_warn(ctab, "a large ring system that is not aromatic has several Kekulé forms, and "
                        "one was taken");
    else
        for (struct ctab_bond *bond; open && (bond = first_open_bond(ctab));)
            try_single(&m, bond);
    set_orders(&m);
}
