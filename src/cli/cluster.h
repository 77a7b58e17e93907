/* Several processes that run the same command line and share its pairs. */
#ifndef CLI_CLUSTER_H
#define CLI_CLUSTER_H

#include "run.h"

struct pair_job;

struct cluster {
    bool leads; /* this process writes the output */
    /* Once the flags are parsed. */
    bool (*configure)(struct run *run);
    /* Once the batch is filled: whether every process has the same one. */
    bool (*agree)(struct pair_job *job);
    /* Has the positions from `from` to job->to done, and delivers them. */
    bool (*lead)(struct pair_job *job, uint64_t from);
    bool (*follow)(struct pair_job *job);
};

#endif
