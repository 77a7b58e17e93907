/* What the ranks of csia-mpi tell each other. Rank 0 leads; every rank, 0 included, works. They
 * must all run on one kind of processor. */
#ifndef CLI_MPI_MESSAGES_H
#define CLI_MPI_MESSAGES_H

#include "../pair_job.h"

enum { TAG_ORDER = 1, TAG_NEWS };

/* From the leader: positions to do. An empty range means stop, even in the middle of another. */
struct order {
    uint64_t from, to;
};

enum news_kind {
    NEWS_ROWS,   /* followed by the rows up to `position` */
    NEWS_READY,  /* for an order; the last one, if any, is done */
    NEWS_NOTICE, /* followed by a message about one pair */
    NEWS_FAILED, /* followed by the reason */
    NEWS_GONE    /* the answer to stop, and the last message */
};

struct news {
    uint64_t kind, position, tally[TALLY_COUNT];
};

/* Waits for a message without spinning, as MPI_Probe would, and returns its sender and length. */
int await_message(int source, int tag, size_t *length);

/* Does the leader's orders until it says stop. It may run beside the leader, on another thread. */
void work_for_leader(struct pair_job *job);

/* Hands out the positions from `from` to job->to among the ranks, and delivers the rows. */
bool hand_out(struct pair_job *job, uint64_t from, int ranks);
/* Tells the ranks from `first` on to stop, and waits until they have. */
void dismiss(int first, int ranks);

#endif
