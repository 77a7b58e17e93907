#include "search/feed.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 256 << 10 };

csia_status feed_open(struct feed *feed, const char *input, const csia_options *options,
                      const struct watch *watch, csia_error *error)
{
    feed->options = options;
    feed->watch = watch;
    feed->threads = thread_count(options->threads);
    csia_status status = csia_reader_open(input, options, &feed->reader, error);
    if (status != CSIA_OK)
        return status;
    feed->converters = calloc(feed->threads, sizeof *feed->converters);
    if (!feed->converters)
        return FAIL_MEMORY(error);
    for (unsigned i = 0; i < feed->threads; i++) {
        feed->converters[i].file = feed->reader->converter.file;
        feed->converters[i].settings = feed->reader->converter.settings;
    }
    return CSIA_OK;
}

void feed_close(struct feed *feed)
{
    for (unsigned i = 0; feed->converters && i < feed->threads; i++)
        converter_free(&feed->converters[i]);
    free(feed->converters);
    csia_reader_free(feed->reader);
}

static size_t store(struct feed_block *block, const char *text, size_t length)
{
    size_t start = block->text.length;
    buffer_append(&block->text, text, length);
    buffer_putc(&block->text, '\0');
    return start;
}

static void store_message(struct feed_block *block, struct feed_item *item, const char *message)
{
    if (message && *message)
        item->message = store(block, message, strlen(message)) + 1;
}

static void empty(struct feed_block *block)
{
    for (; block->count; block->count--)
        csia_molecule_free(block->items[block->count - 1].molecule);
    buffer_clear(&block->text);
}

/* Graph files and indexes have no records to split off, and are read whole here. */
static csia_status take_item(struct feed *feed, struct feed_block *block)
{
    if (cancel_requested(feed->options->budget.cancel))
        return FAIL(&feed->fault, CSIA_ERR_CANCELLED, "cancelled");
    struct feed_item item = {0};
    struct records *records = feed->reader->records;
    csia_status status = records ? records_next(records, &item.record, &feed->fault)
                                 : csia_reader_next(feed->reader, &item.molecule, &feed->fault);
    if (status != CSIA_OK && status != CSIA_ERR_RECORD)
        return status;
    if (!in_shard(feed->options, feed->taken++)) {
        csia_molecule_free(item.molecule);
        return CSIA_OK;
    }
    if (status == CSIA_ERR_RECORD) {
        store_message(block, &item, feed->fault.message);
    } else if (records) {
        const char *name = item.record.name ? item.record.name : "";
        item.text = store(block, item.record.text, item.record.length);
        item.name = store(block, name, strlen(name));
        item.pending = true;
    } else {
        store_message(block, &item, csia_reader_warning(feed->reader));
    }
    block->items[block->count++] = item;
    return CSIA_OK;
}

/* A graph may be huge, so it gets a block to itself. */
static bool is_full(const struct feed_block *block)
{
    const csia_molecule *last = block->count ? block->items[block->count - 1].molecule : NULL;
    return block->count == FEED_BLOCK || block->text.length > BLOCK_BYTES || (last && last->named);
}

csia_status feed_take(struct feed *feed, struct feed_block *block, csia_error *error)
{
    empty(block);
    while (feed->end == CSIA_OK && !is_full(block))
        feed->end = take_item(feed, block);
    if (block->text.failed)
        return FAIL_MEMORY(error);
    if (block->count)
        return CSIA_OK;
    return feed->end == CSIA_END ? feed->end : FAIL(error, feed->end, "%s", feed->fault.message);
}

csia_status feed_convert(const struct feed *feed, unsigned worker, struct feed_block *block,
                         csia_error *error)
{
    struct converter *converter = &feed->converters[worker];
    for (struct feed_item *item = block->items; item < block->items + block->count; item++) {
        if (!item->pending)
            continue;
        csia_error fault;
        item->record.text = block->text.data + item->text;
        item->record.name = block->text.data + item->name;
        csia_status status = record_to_molecule(converter, &item->record, &item->molecule, &fault);
        if (status != CSIA_OK && status != CSIA_ERR_RECORD)
            return FAIL(error, status, "%s", fault.message);
        store_message(block, item, status == CSIA_OK ? converter->warning.message : fault.message);
    }
    return block->text.failed ? FAIL_MEMORY(error) : CSIA_OK;
}

csia_status feed_report(struct feed *feed, const struct feed_block *block, size_t item,
                        csia_error *error)
{
    const struct feed_item *reported = &block->items[item];
    if (item == 0) {
        watch_progress(feed->watch, feed->done, 0);
        feed->done += block->count;
    }
    if (!reported->message)
        return CSIA_OK;
    return watch_notice(feed->watch, reported->molecule ? CSIA_NOTICE_WARNING : CSIA_NOTICE_SKIPPED,
                        block->text.data + reported->message - 1, error);
}

void feed_block_free(struct feed_block *block)
{
    empty(block);
    buffer_free(&block->text);
}
