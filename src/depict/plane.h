/* Points and boxes in the plane. */
#ifndef DEPICT_PLANE_H
#define DEPICT_PLANE_H

#include <complex.h>
#include <math.h>

#define DEGREES (M_PI / 180)

typedef double complex point;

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

#endif
