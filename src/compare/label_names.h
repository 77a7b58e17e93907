/* Gives the label names of graph files numbers that hold from one record to the next. */
#ifndef COMPARE_LABEL_NAMES_H
#define COMPARE_LABEL_NAMES_H

#include <stdbool.h>
#include <stdint.h>

/* Threads may share it. NULL when memory is short. */
struct label_names;
struct label_names *label_names_new(void);
void label_names_free(struct label_names *table);

/* Equal names, and only they, get equal labels. False when memory is short. */
bool label_names_find(struct label_names *table, char *const *names, uint32_t count,
                      uint32_t *labels);

#endif
