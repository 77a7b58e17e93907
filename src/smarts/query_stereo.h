/* The stereochemistry that a mapping gives to the centres and double bonds of a query. */
#ifndef SMARTS_QUERY_STEREO_H
#define SMARTS_QUERY_STEREO_H

#include "smarts/query.h"

/* The winding of the images of `around` about `atom`; both when too few of them are given. */
uint32_t mapped_windings(const csia_molecule *molecule, uint32_t atom, const uint32_t around[4],
                         const uint32_t *mapping);

/* One of the GEOMETRY_ values. */
uint32_t mapped_geometry(const csia_molecule *molecule, const struct query_geometry *geometry,
                         const uint32_t *mapping);

#endif
