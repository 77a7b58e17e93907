/* Reads an input and describes all that comes of it, as text that a test can compare. */
#ifndef TESTS_READING_H
#define TESTS_READING_H

#include "base/buffer.h"
#include "molecule/molecule.h"

/* The atoms in order, as "13C'H2+1" with ' for aromatic; the counts of single, double, triple and
 * aromatic bonds; each centre as its number with @ or @@ for its neighbours in rising order; and
 * "cis" or "trans" for the lowest neighbours of each stereo bond. */
void describe_molecule(const csia_molecule *molecule, struct buffer *out);

/* A line for each record: "name: description", or "ERROR message" for a skipped one and "FATAL
 * message" for the end of reading. A warning adds "WARNING message". `settings` is NULL, or names
 * and values in turn that end in NULL. The caller frees the text. */
char *describe_input(const char *input, const char *const *settings);

/* The same for bytes, which go through a temporary file whose name ends in `suffix`. Its path reads
 * as "FILE" in the text. */
char *describe_bytes(const void *bytes, size_t size, const char *suffix,
                     const char *const *options);

/* Asserts on the description of a text: that it is `expected`, or that it contains `part`. */
void assert_reads(const char *text, const char *const *options, const char *expected);
void assert_reading_has(const char *text, const char *const *options, const char *part);

#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

#endif
