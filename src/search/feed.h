/* An input in blocks of records, which are split off on one thread and converted on any. */
#ifndef SEARCH_FEED_H
#define SEARCH_FEED_H

#include "formats/reader.h"
#include "rules/options.h"
#include "search/watch.h"

enum { FEED_BLOCK = 256 }; /* records at most */

struct feed_item {
    struct record record;    /* its strings are set by feed_convert() */
    csia_molecule *molecule; /* NULL for a bad record */
    size_t text, name;       /* offsets into the block's text */
    size_t message;          /* likewise, plus 1: a fault or a warning; else 0 */
    bool pending;            /* whether it is still to be converted */
};

/* Starts as {0}. */
struct feed_block {
    struct feed_item items[FEED_BLOCK];
    size_t count;
    struct buffer text;
};

/* Starts as {0}. */
struct feed {
    const csia_options *options;
    const struct watch *watch;
    csia_reader *reader;
    struct converter *converters; /* one for each thread */
    unsigned threads;
    uint64_t taken, done;
    csia_status end; /* what ended the last block, and is reported after it */
    csia_error fault;
};

/* Borrows the options and the watch. Close the feed even after a failure. */
csia_status feed_open(struct feed *feed, const char *input, const csia_options *options,
                      const struct watch *watch, csia_error *error);
void feed_close(struct feed *feed);

/* Whether the record at `position`, from 0, is in the share that "shard" names. */
static inline bool in_shard(const csia_options *options, uint64_t position)
{
    return options->shard_count < 2 || position % options->shard_count + 1 == options->shard_index;
}

/* The three steps of base/ordered.h. */
csia_status feed_take(struct feed *feed, struct feed_block *block, csia_error *error);
csia_status feed_convert(const struct feed *feed, unsigned worker, struct feed_block *block,
                         csia_error *error);
/* Tells the watch what there is to say about one item. */
csia_status feed_report(struct feed *feed, const struct feed_block *block, size_t item,
                        csia_error *error);

void feed_block_free(struct feed_block *block);

#endif
