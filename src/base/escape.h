/* Keeps what users wrote from being anything but text. */
#ifndef BASE_ESCAPE_H
#define BASE_ESCAPE_H

#include "base/buffer.h"

void append_escaped(struct buffer *out, const char *bytes, size_t length, csia_escaping escape);
/* As for a terminal, but tabs and line feeds stay. */
void append_lines(struct buffer *out, const char *bytes, size_t length);
/* One line that no reader of SD files takes for the end of a record or the start of a field. */
void append_title(struct buffer *out, const char *text);

#endif
