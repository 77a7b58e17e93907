/* A molecule laid out in the plane. Open Babel places the atoms; the rest opens out macrocycles,
 * clears overlaps, gets double bonds and wedges right, and makes one sketch resemble another. */
#ifndef DEPICT_SKETCH_H
#define DEPICT_SKETCH_H

#include "molecule/ctab.h"

#include <complex.h>
#include <math.h>

#define SKETCH_MAX_ATOMS 1000U
#define DEGREES (M_PI / 180)

/* Bonds are about 1 long, and y points up. */
typedef double complex point;

struct sketch {
    struct ctab ctab; /* linked; an atom's `line` is its number in the record */
    point *at;
    uint32_t *system; /* of each atom: the first atom of its ring system, or itself */
    /* What the searches below found last. */
    uint32_t *found, found_count;
    uint32_t *came_from;
};

/* Takes the record's own drawing where it has a sound one. CSIA_ERR_LIMIT for a molecule that is
 * too large to lay out. Release the sketch with sketch_free(), even after a failure. */
csia_status sketch_new(const csia_molecule *molecule, struct sketch *sketch, csia_error *error);
void sketch_free(struct sketch *sketch);

/* `partner` gives for each atom that of the model, or ATOM_NONE. */
csia_status sketch_align(struct sketch *sketch, const struct sketch *model, const uint32_t *partner,
                         csia_error *error);

/* A hydrogen that is drawn to show a configuration; `mark` is MARK_NONE where there is none. */
struct wedged_hydrogen {
    point at;
    enum ctab_mark mark;
};

/* Marks the bonds that are wedges, starting from their atom `a`, and with MARK_EITHER the double
 * bonds that lie the wrong way. `hydrogens` is NULL, or has a zeroed place for each atom. */
void sketch_mark_stereo(struct sketch *sketch, struct wedged_hydrogen *hydrogens);
/* Whether the double bond lies as its configuration demands. */
bool sketch_shows(const struct sketch *sketch, const struct stereo_bond *bond);

/* The direction from an atom in which there is most room at that distance, keeping away from the
 * `count` points that are `taken` as well. */
point sketch_free_direction(const struct sketch *sketch, uint32_t v, double distance,
                            const point *taken, size_t count);

/* Finds the atoms of a smallest ring through the bond, and returns how many; 0 for none. */
uint32_t sketch_find_ring(struct sketch *sketch, uint32_t bond);

struct box {
    double left, right, bottom, top;
};

#define EMPTY_BOX ((struct box){INFINITY, -INFINITY, INFINITY, -INFINITY})

static inline void box_include(struct box *box, point p)
{
    *box = (struct box){fmin(box->left, creal(p)), fmax(box->right, creal(p)),
                        fmin(box->bottom, cimag(p)), fmax(box->top, cimag(p))};
}

static inline double squared(point p)
{
    return creal(p) * creal(p) + cimag(p) * cimag(p);
}

static inline point unit(point p)
{
    return squared(p) > 1e-12 ? p / sqrt(squared(p)) : 1;
}

static inline point heading(double angle)
{
    return cos(angle) + sin(angle) * I;
}

/* Positive when b points to the left of a. */
static inline double cross_product(point a, point b)
{
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

static inline double dot_product(point a, point b)
{
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

static inline point sketch_direction(const struct sketch *sketch, uint32_t from, uint32_t to)
{
    return unit(sketch->at[to] - sketch->at[from]);
}

static inline bool sketch_in_ring(const struct sketch *sketch, uint32_t bond)
{
    return sketch->ctab.bonds[bond].flags & BOND_IN_RING;
}

#endif
