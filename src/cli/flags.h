/* Every flag of every command, and the parser of the command line. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include "command.h"

enum flag_kind {
    FLAG_HEADING, /* no flag: `help` is the title of the group that follows */
    FLAG_OPTION,  /* the library option of the same name */
    FLAG_NEGATED, /* "no-NAME" turns that library option off */
    FLAG_SWITCH,  /* this and the next two: a member of struct run, at `offset` */
    FLAG_TEXT,
    FLAG_LIST
};

struct flag {
    const char *name;
    const char *value; /* what follows it, as the help shows it; NULL for a switch */
    const char *help;
    size_t offset;
    unsigned commands;
    enum flag_kind kind;
    char letter;
};

/* Ends with {0}. */
extern const struct flag flags[];

/* Sets the command, the inputs, the flags and the library options. */
bool parse_flags(struct run *run, int argc, char **argv);

#endif
