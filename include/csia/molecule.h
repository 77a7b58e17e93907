/* Molecules and how to read them. Include <csia/csia.h> rather than this file. */
#ifndef CSIA_MOLECULE_H
#define CSIA_MOLECULE_H

#include <csia/graph.h>
#include <csia/options.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One record of an input. It never changes, so threads may share it; it may outlive its reader. */
typedef struct csia_molecule csia_molecule;

/* Release the molecule with csia_molecule_free(). */
CSIA_API csia_status csia_molecule_from_smiles(const char *smiles, csia_molecule **molecule,
                                               csia_error *error);
CSIA_API void csia_molecule_free(csia_molecule *molecule);

/* The title in UTF-8, or "FILE#N" when it is blank. Owned by the molecule. */
CSIA_API const char *csia_molecule_name(const csia_molecule *molecule);
/* Its record number in the input, from 1, skipped records counted. */
CSIA_API uint64_t csia_molecule_record_number(const csia_molecule *molecule);
/* 3 or 2 when the record has such coordinates, else 0. */
CSIA_API int csia_molecule_dimensions(const csia_molecule *molecule);
/* The graph, owned by the molecule, when the record comes from a graph file; else NULL. */
CSIA_API const csia_graph *csia_molecule_graph(const csia_molecule *molecule);

/* Later releases may append values to both lists. */
typedef enum csia_atom_property {
    CSIA_ATOM_NUMBER = 0,  /* in the record, from 1 */
    CSIA_ATOM_ELEMENT = 1, /* 0 for a dummy */
    CSIA_ATOM_CHARGE = 2,
    CSIA_ATOM_ISOTOPE = 3,   /* the mass number, or 0 */
    CSIA_ATOM_HYDROGENS = 4, /* the ordinary ones on it, drawn or not */
    CSIA_ATOM_AROMATIC = 5,
    CSIA_ATOM_IN_RING = 6
} csia_atom_property;

typedef enum csia_bond_property {
    CSIA_BOND_FIRST = 0, /* the number of an atom */
    CSIA_BOND_SECOND = 1,
    CSIA_BOND_ORDER = 2, /* of one Kekulé form, where aromatic */
    CSIA_BOND_AROMATIC = 3,
    CSIA_BOND_IN_RING = 4,
    CSIA_BOND_DATIVE = 5 /* from the first atom to the second */
} csia_bond_property;

/* The atoms and bonds that the record draws, counted from 0. Ordinary hydrogens, and the bonds to
 * them, come last. An index or a property that does not exist gives 0. */
CSIA_API size_t csia_molecule_atom_count(const csia_molecule *molecule);
CSIA_API size_t csia_molecule_bond_count(const csia_molecule *molecule);
CSIA_API int32_t csia_molecule_atom(const csia_molecule *molecule, size_t atom,
                                    csia_atom_property property);
CSIA_API int32_t csia_molecule_bond(const csia_molecule *molecule, size_t bond,
                                    csia_bond_property property);
/* x, y and z of each atom in that order, owned by the molecule; NULL without coordinates. */
CSIA_API const double *csia_molecule_coordinates(const csia_molecule *molecule);

/* A molecule as bytes that this and every later release reads, on any machine. Release them with
 * csia_string_free(). Records of graph files give CSIA_ERR_ARGUMENT. */
CSIA_API csia_status csia_molecule_serialize(const csia_molecule *molecule, char **bytes,
                                             size_t *size, csia_error *error);
/* CSIA_ERR_FORMAT for bytes that are damaged, or from a newer release. */
CSIA_API csia_status csia_molecule_deserialize(const void *bytes, size_t size,
                                               csia_molecule **molecule, csia_error *error);

/* Streams the records of one input. One thread uses a reader at a time; several readers may run
 * at once. */
typedef struct csia_reader csia_reader;

/* `input` is a file, a folder for the molecule files in it, "-" for standard input, or
 * "smiles:TEXT". For a format that Open Babel reads, the reader has a child process. Release the
 * reader with csia_reader_free(). */
CSIA_API csia_status csia_reader_open(const char *input, const csia_options *options,
                                      csia_reader **reader, csia_error *error);
/* The same for a copy of the bytes of a file. `name` stands for its path in messages and names. */
CSIA_API csia_status csia_reader_open_bytes(const char *name, const void *bytes, size_t size,
                                            const csia_options *options, csia_reader **reader,
                                            csia_error *error);
CSIA_API void csia_reader_free(csia_reader *reader);

/* 1 if reading `folder` would read the file at `path`, now or once it has been written; else 0. */
CSIA_API int csia_folder_includes(const char *folder, const char *path,
                                  const csia_options *options);

/* CSIA_OK hands over a molecule, to be released with csia_molecule_free(). CSIA_END follows the
 * last. CSIA_ERR_RECORD names a bad record, and the next call goes on after it. Any other status
 * is final. */
CSIA_API csia_status csia_reader_next(csia_reader *reader, csia_molecule **molecule,
                                      csia_error *error);
/* What the user should know about the record just read (that bond orders were guessed, say), or
 * NULL. Valid until the next call on the reader. */
CSIA_API const char *csia_reader_warning(const csia_reader *reader);

#ifdef __cplusplus
}
#endif
#endif
