#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "text.h"

struct run;

/* Answers --help, --version or --list-options. */
bool print_help(struct run *run);
/* The names of a set of formats. */
void put_formats(struct text *out, unsigned formats);

#endif
