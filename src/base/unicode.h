/* Making valid UTF-8. */
#ifndef BASE_UNICODE_H
#define BASE_UNICODE_H

#include "base/buffer.h"

#include <stdint.h>

#define REPLACEMENT_CHARACTER 0xfffdU

/* What is no Unicode character becomes the replacement character. */
void append_code_point(struct buffer *out, uint32_t point);

/* Reads one character and returns its length. An invalid byte reads as the replacement character.
 */
size_t decode_character(const char *text, size_t available, uint32_t *decoded);

/* Appends text as it is where it is UTF-8, and reads any other byte as Windows-1252, which includes
 * the letters of Latin-1. NUL becomes the replacement character. Returns whether it was UTF-8. */
bool append_as_utf8(struct buffer *out, const char *text, size_t length);

#endif
