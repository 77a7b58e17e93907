/* The bytes of an input, decompressed. */
#ifndef FORMATS_SOURCE_H
#define FORMATS_SOURCE_H

#include <csia/base.h>

#define SOURCE_PEEK 65536

struct source;

/* `path` is "-" for standard input. Messages of every function here name the input. */
csia_status source_open(const char *path, struct source **opened, csia_error *error);
/* Reads a copy of the bytes. */
csia_status source_from_memory(const char *name, const void *bytes, size_t size,
                               struct source **opened, csia_error *error);
void source_free(struct source *source);

/* The path as valid UTF-8, or "stdin". */
const char *source_name(const struct source *source);

/* Shows the first SOURCE_PEEK bytes, or all there are, before anything is read. A failure is left
 * for source_read() to report, after the bytes that came before it. */
const unsigned char *source_peek(struct source *source, size_t *size);

/* Reads from 1 to `capacity` bytes, or returns CSIA_END. */
csia_status source_read(struct source *source, void *bytes, size_t capacity, size_t *size,
                        csia_error *error);

#endif
