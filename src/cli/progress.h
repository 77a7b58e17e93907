/* The progress bar on standard error. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "text.h"

double seconds_now(void);
/* Draws the bar, on a terminal and at most ten times a second. `total` is 0 when unknown; `unit`
 * is a plural in a static string, and a new one starts the bar afresh. */
void progress(uint64_t done, uint64_t total, const char *unit);
void progress_clear(void);
/* Keeps the bar from being drawn at all. */
void progress_hide(void);

void put_duration(struct text *line, double seconds);

#endif
