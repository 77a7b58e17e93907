#include "formats/source.h"

#include "base/error.h"
#include "base/unicode.h"
#include "formats/compression.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct source {
    char *name;
    int descriptor; /* -1 when `raw` holds the whole input */
    bool owns_descriptor, at_end;

    unsigned char *raw; /* as it is in the file */
    size_t raw_start, raw_end;

    const struct compression *compression; /* NULL for none */
    void *stream;                          /* its state; NULL between two streams */

    unsigned char *peeked; /* SOURCE_PEEK bytes of room */
    size_t peek_start, peek_end;

    csia_status ending; /* CSIA_OK until the end or a failure is met */
    csia_error failure;
};

static csia_status fail_with_errno(const struct source *source, const char *action,
                                   csia_error *error)
{
    char text[128];
    return FAIL(error, CSIA_ERR_IO, "%s: cannot %s: %s", source->name, action,
                strerror_r(errno, text, sizeof text));
}

/* Has at least `wanted` raw bytes waiting, unless the input ends first. */
static csia_status want_raw(struct source *source, size_t wanted)
{
    while (source->raw_end - source->raw_start < wanted && !source->at_end) {
        source->raw_end -= source->raw_start;
        memmove(source->raw, source->raw + source->raw_start, source->raw_end);
        source->raw_start = 0;
        ssize_t size =
            read(source->descriptor, source->raw + source->raw_end, SOURCE_PEEK - source->raw_end);
        if (size < 0 && errno != EINTR)
            return fail_with_errno(source, "read", &source->failure);
        source->at_end = size == 0;
        source->raw_end += size > 0 ? (size_t)size : 0;
    }
    return CSIA_OK;
}

static const struct compression *compression_ahead(const struct source *source)
{
    return compression_of(source->raw + source->raw_start, source->raw_end - source->raw_start);
}

/* After a stream comes another, or the end, perhaps after padding. */
static csia_status start_stream(struct source *source)
{
    for (;; source->raw_start++) {
        csia_status status = want_raw(source, COMPRESSION_MAGIC);
        if (status != CSIA_OK)
            return status;
        if (source->raw_start == source->raw_end)
            return CSIA_END;
        if (source->raw[source->raw_start] != 0)
            break;
    }
    const struct compression *next = compression_ahead(source);
    if (!next)
        return FAIL(&source->failure, CSIA_ERR_FORMAT, "%s: other data follows the %s stream",
                    source->name, source->compression->name);
    source->compression = next;
    source->stream = next->begin();
    return source->stream ? CSIA_OK : FAIL_MEMORY(&source->failure);
}

static unsigned as_unsigned(size_t size)
{
    return size < UINT_MAX ? (unsigned)size : UINT_MAX;
}

static csia_status decompress_some(struct source *source, unsigned char *out, size_t capacity,
                                   size_t *size)
{
    csia_status status = source->stream ? want_raw(source, 1) : start_stream(source);
    if (status != CSIA_OK)
        return status;
    const struct compression *kind = source->compression;
    unsigned waiting = as_unsigned(source->raw_end - source->raw_start);
    struct flow flow = {source->raw + source->raw_start, out, waiting, as_unsigned(capacity), NULL};
    status = kind->step(source->stream, &flow);
    source->raw_start += waiting - flow.in_size;
    *size = as_unsigned(capacity) - flow.out_size;
    if (status == CSIA_END) {
        kind->end(source->stream);
        source->stream = NULL;
    } else if (status == CSIA_ERR_MEMORY) {
        return FAIL_MEMORY(&source->failure);
    } else if (status != CSIA_OK) {
        return FAIL(&source->failure, status, "%s: the %s stream is corrupt (%s)", source->name,
                    kind->name, flow.fault ? flow.fault : "a check failed");
    } else if (!waiting && !*size) {
        return FAIL(&source->failure, CSIA_ERR_FORMAT, "%s: the %s stream is truncated",
                    source->name, kind->name);
    }
    return CSIA_OK;
}

static csia_status copy_some(struct source *source, unsigned char *out, size_t capacity,
                             size_t *size)
{
    csia_status status = want_raw(source, 1);
    if (status != CSIA_OK)
        return status;
    size_t waiting = source->raw_end - source->raw_start;
    *size = waiting < capacity ? waiting : capacity;
    memcpy(out, source->raw + source->raw_start, *size);
    source->raw_start += *size;
    return *size ? CSIA_OK : CSIA_END;
}

/* Returns 0 only when `ending` is set. */
static size_t produce(struct source *source, unsigned char *out, size_t capacity)
{
    size_t size = 0;
    while (!size && source->ending == CSIA_OK)
        source->ending = source->compression ? decompress_some(source, out, capacity, &size)
                                             : copy_some(source, out, capacity, &size);
    return size;
}

static struct source *source_new(const char *name, size_t raw_size)
{
    struct source *source = calloc(1, sizeof *source);
    if (!source)
        return NULL;
    struct buffer text = {0};
    append_as_utf8(&text, name, strlen(name));
    source->name = buffer_take(&text);
    source->descriptor = -1;
    source->raw = malloc(raw_size + 1);
    source->peeked = malloc(SOURCE_PEEK);
    if (source->name && source->raw && source->peeked)
        return source;
    source_free(source);
    return NULL;
}

/* Reads the start of the input and hands the source over, or frees it. */
static csia_status start(struct source *source, struct source **started, csia_error *error)
{
    csia_status status = want_raw(source, COMPRESSION_MAGIC);
    if (status != CSIA_OK) {
        error_write(error, "%s", source->failure.message);
        source_free(source);
        return status;
    }
    source->compression = compression_ahead(source);
    while (source->peek_end < SOURCE_PEEK && source->ending == CSIA_OK)
        source->peek_end +=
            produce(source, source->peeked + source->peek_end, SOURCE_PEEK - source->peek_end);
    *started = source;
    return CSIA_OK;
}

csia_status source_open(const char *path, struct source **opened, csia_error *error)
{
    *opened = NULL;
    bool standard = strcmp(path, "-") == 0;
    struct source *source = source_new(standard ? "stdin" : path, SOURCE_PEEK);
    if (!source)
        return FAIL_MEMORY(error);
    source->descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (source->descriptor < 0) {
        csia_status status = fail_with_errno(source, "open", error);
        source_free(source);
        return status;
    }
    source->owns_descriptor = !standard;
    return start(source, opened, error);
}

csia_status source_from_memory(const char *name, const void *bytes, size_t size,
                               struct source **opened, csia_error *error)
{
    *opened = NULL;
    struct source *source = source_new(name, size);
    if (!source)
        return FAIL_MEMORY(error);
    if (size)
        memcpy(source->raw, bytes, size);
    source->raw_end = size;
    source->at_end = true;
    return start(source, opened, error);
}

void source_free(struct source *source)
{
    if (!source)
        return;
    if (source->stream)
        source->compression->end(source->stream);
    if (source->owns_descriptor)
        close(source->descriptor);
    free(source->name);
    free(source->raw);
    free(source->peeked);
    free(source);
}

const char *source_name(const struct source *source)
{
    return source->name;
}

const unsigned char *source_peek(struct source *source, size_t *size)
{
    *size = source->peek_end;
    return source->peeked;
}

csia_status source_read(struct source *source, void *bytes, size_t capacity, size_t *size,
                        csia_error *error)
{
    size_t waiting = source->peek_end - source->peek_start;
    if (waiting) {
        *size = waiting < capacity ? waiting : capacity;
        memcpy(bytes, source->peeked + source->peek_start, *size);
        source->peek_start += *size;
        return CSIA_OK;
    }
    *size = produce(source, bytes, capacity);
    if (*size)
        return CSIA_OK;
    if (source->ending != CSIA_END)
        error_write(error, "%s", source->failure.message);
    return source->ending;
}
