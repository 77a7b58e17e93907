/* Open Babel's readers crash or loop on some damaged files, and print and keep state of their own,
 * so they run in a child process. It alone loads the plug-ins. */
#ifndef MOLECULE_OPENBABEL_READ_PROCESS_H
#define MOLECULE_OPENBABEL_READ_PROCESS_H

#include "base/span.h"
#include "molecule/ctab.h"

#include <sys/types.h>

/* Starts as {0}. The child is made when it is first needed, and again after it has failed. */
struct read_process {
    pid_t child, owner;
    int socket;
    int seconds;  /* of processor time for each molecule of the text in hand */
    bool reading; /* whether that text has more to give */
};

/* Has the text read in the format with Open Babel's `id`. */
csia_status read_process_start(struct read_process *process, const char *id, struct span text,
                               csia_error *error);

/* Replaces `reply` with the next molecule, or returns CSIA_END. CSIA_ERR_RECORD is for a bad
 * record, and CSIA_ERR_ARGUMENT for a format that Open Babel cannot read. */
csia_status read_process_next(struct read_process *process, struct buffer *reply,
                              csia_error *error);
void read_process_stop(struct read_process *process);

/* A reply is this header, the table's atoms, bonds and centres, and then the name. */
struct reply_header {
    uint32_t atom_count, bond_count, centre_count;
    int dimensions;
    bool bonds_unstated, charges_unstated;
    char warning[256];
};

/* Precedes each reply, or the message of a failure. */
struct reply_frame {
    uint32_t status, size;
};

struct read_request {
    char id[16];
    uint64_t size;
    int seconds;
};

/* What the child does, until its socket closes. */
void serve_requests(int socket);

#endif
