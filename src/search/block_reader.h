/* An input in blocks of records, which are split off on one thread and converted on any. */
#ifndef SEARCH_BLOCK_READER_H
#define SEARCH_BLOCK_READER_H

#include "base/watch.h"
#include "formats/reader.h"
#include "rules/options.h"

enum { BLOCK_RECORDS = 256 }; /* records at most */

struct block_item {
    struct record record;    /* its strings are set by block_reader_convert() */
    csia_molecule *molecule; /* NULL for a bad record */
    size_t text, name;       /* offsets into the block's text */
    size_t message;          /* likewise, plus 1: a fault or a warning; else 0 */
    bool pending;            /* whether it is still to be converted */
};

/* Starts as {0}. */
struct record_block {
    struct block_item items[BLOCK_RECORDS];
    size_t count;
    struct buffer text;
};

/* Starts as {0}. */
struct block_reader {
    const csia_options *options;
    const struct watch *watch;
    csia_reader *reader;
    struct converter *converters; /* one for each thread */
    unsigned threads;
    uint64_t taken, done;
    csia_status end; /* what ended the last block, and is reported after it */
    csia_error fault;
};

/* Borrows the options and the watch. Close the blocks even after a failure. */
csia_status block_reader_open(struct block_reader *blocks, const char *input,
                              const csia_options *options, const struct watch *watch,
                              csia_error *error);
void block_reader_close(struct block_reader *blocks);

/* Whether the record at `position`, from 0, is in the share that "shard" names. */
static inline bool in_shard(const csia_options *options, uint64_t position)
{
    return options->shard_count < 2 || position % options->shard_count + 1 == options->shard_index;
}

/* The three steps of base/ordered.h. */
csia_status block_reader_take(struct block_reader *blocks, struct record_block *block,
                              csia_error *error);
csia_status block_reader_convert(const struct block_reader *blocks, unsigned worker,
                                 struct record_block *block, csia_error *error);
/* Tells the watch what there is to say about one item. */
csia_status block_reader_report(struct block_reader *blocks, const struct record_block *block,
                                size_t item, csia_error *error);

void record_block_free(struct record_block *block);

#endif
