/* The command, a front on the public API alone: from the command line to an exit status. This
 * folder holds flags, tables, progress, checkpoints and MPI. */
#ifndef CLI_COMMAND_LINE_H
#define CLI_COMMAND_LINE_H

#include "run.h"

/* Runs a command line, and returns the exit status. `cluster` may be NULL. */
int run_command_line(int argc, char **argv, const struct cluster *cluster);

#endif
