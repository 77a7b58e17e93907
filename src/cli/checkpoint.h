/* FILE.resume, which says how much of -o FILE is complete, and of which run. */
#ifndef CLI_CHECKPOINT_H
#define CLI_CHECKPOINT_H

#include "run.h"

enum { TALLY_COUNT = CSIA_TALLY_UNPROVEN + 1 };

/* All zeros stands for a run without one; the last two functions then do nothing. */
struct checkpoint {
    /* The caller keeps these two in step with what it has written. */
    uint64_t position, tally[TALLY_COUNT];

    uint64_t options, input; /* digests */
    uint64_t bytes, tail;    /* the length of the output, and a digest of its end */
    struct run *run;
    double due;
};

/* Of the flags that decide what is written. */
uint64_t options_digest(const struct run *run);

bool checkpoint_exists(const struct run *run);
/* Begins to keep one, if the output is a plain file. With --resume, this is opened and cut back to
 * its checkpoint, whose figures are loaded; otherwise no file changes until the first tick. */
bool checkpoint_start(struct checkpoint *checkpoint, struct run *run, const csia_batch *batch);
/* Saves it when that is due, as it is at first. The output is open by then. */
bool checkpoint_tick(struct checkpoint *checkpoint);
/* Saves it after Ctrl-C. That of a finished run is removed, unless --resume was given: running the
 * same command again then ends at once. */
bool checkpoint_end(struct checkpoint *checkpoint, bool finished);

#endif
