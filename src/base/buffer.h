/* Growing text and arrays. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <csia/base.h>
#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. After a failed allocation `failed` stays set and appending does nothing, so a
 * writer checks once, at its end. `data` is NUL-terminated once anything was appended. */
struct buffer {
    char *data;
    size_t length, capacity;
    bool failed;
};

void buffer_append(struct buffer *buffer, const void *bytes, size_t length);
void buffer_puts(struct buffer *buffer, const char *text);
void buffer_putc(struct buffer *buffer, char c);
void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Empties it and keeps its memory. */
void buffer_clear(struct buffer *buffer);
/* Hands over the text, or NULL after a failure, and leaves the buffer as new. */
char *buffer_take(struct buffer *buffer);
/* Ends a public function that gives text: hands it over if `status` is CSIA_OK and no allocation
 * failed, sets `*text` to NULL otherwise, and leaves the buffer as new. */
csia_status buffer_hand_over(csia_status status, struct buffer *out, char **text,
                             csia_error *error);
void buffer_free(struct buffer *buffer);

/* Makes room for `count` items in the array whose pointer is at `array`. On failure it returns
 * false and leaves the array as it was. */
bool array_reserve(void *array, size_t *capacity, size_t count, size_t item_size);

#endif
