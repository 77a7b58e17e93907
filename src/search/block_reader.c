#include "search/block_reader.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_BYTES = 256 << 10 };

csia_status block_reader_open(struct block_reader *blocks, const char *input,
                              const csia_options *options, const struct watch *watch,
                              csia_error *error)
{
    blocks->options = options;
    blocks->watch = watch;
    blocks->threads = thread_count(options->threads);
    csia_status status = csia_reader_open(input, options, &blocks->reader, error);
    if (status != CSIA_OK)
        return status;
    blocks->converters = calloc(blocks->threads, sizeof *blocks->converters);
    if (!blocks->converters)
        return FAIL_MEMORY(error);
    for (unsigned i = 0; i < blocks->threads; i++) {
        blocks->converters[i].file = blocks->reader->converter.file;
        blocks->converters[i].settings = blocks->reader->converter.settings;
    }
    return CSIA_OK;
}

void block_reader_close(struct block_reader *blocks)
{
    for (unsigned i = 0; blocks->converters && i < blocks->threads; i++)
        converter_free(&blocks->converters[i]);
    free(blocks->converters);
    csia_reader_free(blocks->reader);
}

static size_t store(struct record_block *block, const char *text, size_t length)
{
    size_t start = block->text.length;
    buffer_append(&block->text, text, length);
    buffer_putc(&block->text, '\0');
    return start;
}

static void store_message(struct record_block *block, struct block_item *item, const char *message)
{
    if (message && *message)
        item->message = store(block, message, strlen(message)) + 1;
}

static void empty(struct record_block *block)
{
    for (; block->count; block->count--)
        csia_molecule_free(block->items[block->count - 1].molecule);
    buffer_clear(&block->text);
}

/* Graph files and indexes have no records to split off, and are read whole here. */
static csia_status take_item(struct block_reader *blocks, struct record_block *block)
{
    if (cancel_requested(blocks->options->budget.cancel))
        return FAIL(&blocks->fault, CSIA_ERR_CANCELLED, "cancelled");
    struct block_item item = {0};
    struct records *records = blocks->reader->records;
    csia_status status = records ? records_next(records, &item.record, &blocks->fault)
                                 : csia_reader_next(blocks->reader, &item.molecule, &blocks->fault);
    if (status != CSIA_OK && status != CSIA_ERR_RECORD)
        return status;
    if (!in_shard(blocks->options, blocks->taken++)) {
        csia_molecule_free(item.molecule);
        return CSIA_OK;
    }
    if (status == CSIA_ERR_RECORD) {
        store_message(block, &item, blocks->fault.message);
    } else if (records) {
        const char *name = item.record.name ? item.record.name : "";
        item.text = store(block, item.record.text, item.record.length);
        item.name = store(block, name, strlen(name));
        item.pending = true;
    } else {
        store_message(block, &item, csia_reader_warning(blocks->reader));
    }
    block->items[block->count++] = item;
    return CSIA_OK;
}

/* A graph may be huge, so it gets a block to itself. */
static bool is_full(const struct record_block *block)
{
    const csia_molecule *last = block->count ? block->items[block->count - 1].molecule : NULL;
    return block->count == BLOCK_RECORDS || block->text.length > BLOCK_BYTES ||
           (last && last->named);
}

csia_status block_reader_take(struct block_reader *blocks, struct record_block *block,
                              csia_error *error)
{
    empty(block);
    while (blocks->end == CSIA_OK && !is_full(block))
        blocks->end = take_item(blocks, block);
    if (block->text.failed)
        return FAIL_MEMORY(error);
    if (block->count)
        return CSIA_OK;
    return blocks->end == CSIA_END ? blocks->end
                                   : FAIL(error, blocks->end, "%s", blocks->fault.message);
}

csia_status block_reader_convert(const struct block_reader *blocks, unsigned worker,
                                 struct record_block *block, csia_error *error)
{
    struct converter *converter = &blocks->converters[worker];
    for (struct block_item *item = block->items; item < block->items + block->count; item++) {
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

csia_status block_reader_report(struct block_reader *blocks, const struct record_block *block,
                                size_t item, csia_error *error)
{
    const struct block_item *reported = &block->items[item];
    if (item == 0) {
        watch_progress(blocks->watch, blocks->done, 0);
        blocks->done += block->count;
    }
    if (!reported->message)
        return CSIA_OK;
    return watch_notice(blocks->watch,
                        reported->molecule ? CSIA_NOTICE_WARNING : CSIA_NOTICE_SKIPPED,
                        block->text.data + reported->message - 1, error);
}

void record_block_free(struct record_block *block)
{
    empty(block);
    buffer_free(&block->text);
}
