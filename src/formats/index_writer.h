/* Writes a .csx file under a temporary name, and renames it when it is complete. */
#ifndef FORMATS_INDEX_WRITER_H
#define FORMATS_INDEX_WRITER_H

#include "formats/index_format.h"
#include "formats/packed.h"

/* A molecule made ready for the index. */
struct index_entry {
    struct fingerprint fingerprint;
    struct profile profile;
    const char *structure, *details;
    size_t structure_size, details_size;
};

struct index_writer;

/* Without a `path`, the index is written to memory. */
csia_status index_writer_open(const char *path, struct index_writer **writer, csia_error *error);
/* Removes the temporary file, unless the index was committed. */
void index_writer_free(struct index_writer *writer);

/* After a failure of either, the writer can only be freed. */
csia_status index_writer_add(struct index_writer *writer, const struct index_entry *entry,
                             csia_error *error);
csia_status index_writer_commit(struct index_writer *writer, csia_error *error);
/* Hands over the bytes of a committed index in memory. */
char *index_writer_take(struct index_writer *writer, size_t *size);

/* Writes the bytes of a whole index in the same way. */
csia_status index_write_bytes(const char *path, const void *bytes, size_t size, csia_error *error);

#endif
